// Colours for each kind of text. They only look at single words: what a text means is left to the libraries.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

type Colour = "comment" | "keyword" | "number" | "string" | "typeName" | "labelName" | null;

interface Rule {
  pattern: RegExp;
  colour: Colour;
  /** What the line must have before the word. */
  after?: RegExp;
}

/** The first rule that matches wins. `/*` starts a comment where `hasBlockComments`. */
function language(rules: Rule[], lineComment: string, hasBlockComments = false): Extension {
  return StreamLanguage.define<{ inComment: boolean }>({
    languageData: { commentTokens: { line: lineComment } },
    startState: () => ({ inComment: false }),
    token(stream, state) {
      if (state.inComment || (hasBlockComments && stream.match("/*"))) {
        state.inComment = !stream.match(/^.*?\*\//);
        if (state.inComment) stream.skipToEnd();
        return "comment";
      }
      if (stream.match(lineComment)) {
        stream.skipToEnd();
        return "comment";
      }
      const rule = rules.find(
        ({ pattern, after }) => (after?.test(stream.string.slice(0, stream.pos)) ?? true) && stream.match(pattern),
      );
      if (!rule && !stream.match(/^(\w+|\s+)/)) stream.next();
      return rule?.colour ?? null;
    },
  });
}

const number: Rule = { pattern: /^\d\w*/, colour: "number" };
const quoted: Rule = { pattern: /^("(\\.|[^"\\])*"|'(\\.|[^'\\])')/, colour: "string" };

export const colours = {
  ppjc: language(
    [
      { pattern: /^(if|else|while|for|break|continue|return)\b/, colour: "keyword" },
      { pattern: /^(int|char|void|const)\b/, colour: "typeName" },
      { pattern: /^[a-z_]\w*(?=\()/i, colour: "labelName" },
      number,
      quoted,
    ],
    "//",
    true,
  ),
  pj: language(
    [{ pattern: /^(za|od|do|az)\b/, colour: "keyword" }, { pattern: /^rez\b/, colour: "labelName" }, number],
    "//",
  ),
  frisc: language(
    [
      { pattern: /^[a-z_]\w*/i, colour: "labelName", after: /^$/ },
      { pattern: /^(R[0-7]|SP|SR)\b/i, colour: "typeName" },
      {
        pattern:
          /^`?(MOVE|X?OR|AND|AD[DC]|SUB|SBC|CMP|ROT[LR]|SHL|A?SHR|PUSH|POP|(LOAD|STORE)[BH]?|(J[PR]|CALL|RET[IN]?|HALT)(_\w+)?|D[WHBS]|ORG|EQU|BASE|END)\b/i,
        colour: "keyword",
      },
      { pattern: /^%[BODH]/i, colour: "number" },
      number,
      quoted,
    ],
    ";",
  ),
  arm: language(
    [
      { pattern: /^[\w.$]+:/, colour: "labelName" },
      { pattern: /^(r1[0-5]|r\d|sp|lr|pc|fp|ip)\b/i, colour: "typeName" },
      // A mnemonic or a directive is the first word of its statement.
      { pattern: /^\.?[a-z]\w*/i, colour: "keyword", after: /^\s*([\w.$]+:\s*)*$/ },
      { pattern: /^#-?\w+/, colour: "number" },
      { pattern: /^\/\/.*/, colour: "comment" },
      number,
      quoted,
    ],
    "@",
    true,
  ),
  ir: language(
    [
      { pattern: /^(line \d+|==.* changes nothing)/, colour: "comment" },
      { pattern: /^(==.*|\w+:$)/, colour: "labelName", after: /^$/ },
      { pattern: /^(function|entry|global|local|jump\w*|call|return\w*|if|then|else|switch)\b/, colour: "keyword" },
      { pattern: /^(int|char)\b/, colour: "typeName" },
      number,
    ],
    "#",
  ),
  tree: language(
    [{ pattern: /^<\w+>/, colour: "typeName" }, { pattern: /^[A-Z_]+(?= \d)/, colour: "keyword" }, number, quoted],
    "\0",
  ),
  grammar: language(
    [
      { pattern: /^(%\w+|->|→|::=|\|)/, colour: "keyword" },
      { pattern: /^(<\w+>|[A-Z]\w*'*)/, colour: "typeName" },
      { pattern: /^\\./, colour: "string" },
      number,
      quoted,
    ],
    "#",
  ),
};

export type Colouring = keyof typeof colours;

export const highlighting = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.comment, color: "var(--muted)" },
    { tag: tags.keyword, color: "var(--keyword)" },
    { tag: tags.number, color: "var(--number)" },
    { tag: tags.string, color: "var(--string)" },
    { tag: tags.typeName, color: "var(--type)" },
    { tag: tags.labelName, color: "var(--label)" },
  ]),
);
