//! Computes the value of an expression in a rule.

use dashu_ratio::RBig;

use super::parse;
use super::tree::{Expression, Operator};
use crate::reference::Reference;
use crate::rope::Rope;
use crate::value::{MAX_BITS, Value, bits, too_many_bits};

pub type Computed = Result<Value, String>;

impl Expression {
    pub fn value(&self, read: &dyn Fn(Reference) -> Computed) -> Computed {
        match self {
            Expression::Constant(value) => Ok(value.clone()),
            Expression::Attribute(reference) => read(*reference),
            Expression::Not(inner) => Ok(Value::Boolean(!inner.truth(read)?)),
            Expression::Binary(Operator::Or, both) => Ok(Value::Boolean(both[0].truth(read)? || both[1].truth(read)?)),
            Expression::Binary(Operator::And, both) => Ok(Value::Boolean(both[0].truth(read)? && both[1].truth(read)?)),
            Expression::Binary(operator, both) => apply(*operator, both[0].value(read)?, both[1].value(read)?),
            Expression::If(parts) => parts[if parts[0].truth(read)? { 1 } else { 2 }].value(read),
            Expression::Put(parts) => match (parts[0].value(read)?, parts[1].value(read)?, parts[2].value(read)?) {
                (_, _, Value::Map(_)) => Err("a map cannot hold a map".to_owned()),
                (Value::Map(map), Value::Text(key), value) => Ok(Value::Map(map.insert(key.whole(), value))),
                (map, key, _) => Err(format!("`put` takes a map and a string, not {} and {}", map.kind(), key.kind())),
            },
        }
    }

    pub fn truth(&self, read: &dyn Fn(Reference) -> Computed) -> Result<bool, String> {
        match self.value(read)? {
            Value::Boolean(truth) => Ok(truth),
            other => Err(format!("expected a boolean, not {}", other.kind())),
        }
    }
}

fn apply(operator: Operator, left: Value, right: Value) -> Computed {
    use Operator::*;
    use Value::{Boolean, Map, Number, Text};
    match (operator, &left, &right) {
        (Equal | NotEqual, ..) => Ok(Boolean((left == right) == (operator == Equal))),
        (Less, Number(a), Number(b)) => Ok(Boolean(a < b)),
        (Greater, Number(a), Number(b)) => Ok(Boolean(a > b)),
        (AtMost, Number(a), Number(b)) => Ok(Boolean(a <= b)),
        (AtLeast, Number(a), Number(b)) => Ok(Boolean(a >= b)),
        (Add, Number(a), Number(b)) => Value::number(&**a + &**b),
        (Subtract, Number(a), Number(b)) => Value::number(&**a - &**b),
        (Multiply, Number(a), Number(b)) => Value::number(&**a * &**b),
        (Divide | Remainder, Number(_), Number(b)) if b.is_zero() => Err("division by zero".to_owned()),
        (Divide, Number(a), Number(b)) => Value::number(&**a / &**b),
        // The remainder has the sign of the dividend, as in C.
        (Remainder, Number(a), Number(b)) => Value::number(&**a - RBig::from((&**a / &**b).trunc()) * &**b),
        (Power, Number(a), Number(b)) => power(a, b),
        (Add, Text(_), _) | (Add, _, Text(_)) => Value::text(Rope::join(left.into_rope(), right.into_rope())),
        (In, Text(key), Map(map)) => Ok(Boolean(map.contains_key(&key.whole()))),
        (Index, Map(map), Text(key)) => {
            map.get(&key.whole()).cloned().ok_or_else(|| format!("the map has no key {key:?}"))
        }
        _ => Err(format!("`{}` does not apply to {} and {}", parse::spelling(operator), left.kind(), right.kind())),
    }
}

fn power(base: &RBig, exponent: &RBig) -> Computed {
    if !exponent.is_int() {
        return Err("an exponent must be a whole number".to_owned());
    }
    let exponent = i32::try_from(exponent.numerator()).map_err(|_| too_many_bits())?;
    if bits(base).saturating_sub(2).saturating_mul(exponent.unsigned_abs() as usize) > MAX_BITS {
        return Err(too_many_bits());
    }
    let times = exponent.unsigned_abs() as usize;
    let power = Value::number(RBig::from_parts(base.numerator().pow(times), base.denominator().pow(times)))?;
    if exponent < 0 { apply(Operator::Divide, Value::number(RBig::ONE)?, power) } else { Ok(power) }
}
