//! Converts each library's error that has a span into a diagnostic.

use ppjc_frontend::{Diagnostic, SemanticError};

pub trait Spanned {
    fn into_diagnostic(self) -> Diagnostic;
}

impl Spanned for Diagnostic {
    fn into_diagnostic(self) -> Diagnostic {
        self
    }
}

impl Spanned for SemanticError {
    fn into_diagnostic(self) -> Diagnostic {
        self.diagnostic
    }
}

impl Spanned for ppjc_lexgen::SpecError {
    fn into_diagnostic(self) -> Diagnostic {
        Diagnostic::error(self.span, self.problem.to_string())
    }
}

impl Spanned for ppjc_grammar::SanError {
    fn into_diagnostic(self) -> Diagnostic {
        Diagnostic::error(self.span, self.problem.to_string())
    }
}

impl Spanned for ppjc_grammar::TokenError {
    fn into_diagnostic(self) -> Diagnostic {
        Diagnostic::error(self.span.clone(), self.to_string())
    }
}

impl Spanned for ppjc_workbench::Message {
    fn into_diagnostic(self) -> Diagnostic {
        Diagnostic::error(self.span, self.text)
    }
}

impl Spanned for ppjc_ir::TextError {
    fn into_diagnostic(self) -> Diagnostic {
        Diagnostic::error(self.span(), self.to_string())
    }
}

impl Spanned for frisc_sim::AsmError {
    fn into_diagnostic(self) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(self.span, self.problem.to_string());
        diagnostic.help = self.problem.help();
        diagnostic
    }
}

impl Spanned for arm_sim::AsmError {
    fn into_diagnostic(self) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(self.span.clone(), self.message());
        diagnostic.help = self.help();
        diagnostic
    }
}

impl Spanned for ppjc_ir::ssa::TextError {
    fn into_diagnostic(self) -> Diagnostic {
        Diagnostic::error(self.span.clone(), self.to_string())
    }
}
