//! Expressions as the model language and as LaTeX.

use std::fmt;

use super::typeset::latex_name;
use super::{Binary, Expr, Kind, Notation, Symbol, Unary};
use crate::number::ratio::Ratio;

/// Shared parts can make the text exponentially longer than the expression; it is cut here.
const MAX_LENGTH: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

struct Printer {
    latex: bool,
    text: String,
    /// Symbols that are written as their values.
    values: Vec<(Symbol, f64)>,
    /// The name of each variable in scope, where one must not hide another symbol. Otherwise each keeps its own, as the
    /// descriptions in stored studies have it.
    variables: Option<Vec<(Symbol, String)>>,
}

impl Unary {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Neg => "-",
            Self::Exp => "exp",
            Self::Expm1 => "expm1",
            Self::Log => "log",
            Self::Log1p => "log1p",
            Self::Sqrt => "sqrt",
            Self::Abs => "abs",
            Self::Re => "re",
            Self::Im => "im",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Atan => "atan",
        }
    }
}

fn precedence(expr: &Expr) -> Precedence {
    match (expr.ratio(), expr.kind()) {
        (Some(ratio), _) if ratio.to_string().contains('/') => Precedence::Product,
        (Some(ratio), _) if ratio.sign().is_lt() => Precedence::Sign,
        (_, Some(Kind::Gaussian(..) | Kind::Binary(Binary::Add | Binary::Sub, ..))) => Precedence::Sum,
        (_, Some(Kind::Binary(Binary::Mul | Binary::Div, ..))) => Precedence::Product,
        (_, Some(Kind::Unary(Unary::Neg, _))) => Precedence::Sign,
        (_, Some(Kind::Binary(Binary::Pow, ..))) => Precedence::Power,
        (_, Some(Kind::Formula(formula))) => match formula.notation() {
            Notation::Number(written) => precedence(&written),
            _ => Precedence::Atom,
        },
        _ => Precedence::Atom,
    }
}

impl Printer {
    fn print(latex: bool, body: impl FnOnce(&mut Self)) -> String {
        let mut printer = Self { latex, text: String::new(), values: Vec::new(), variables: None };
        body(&mut printer);
        printer.text
    }

    /// Writes one text in the model language and the other in LaTeX.
    fn put(&mut self, plain: &str, latex: &str) {
        self.text.push_str(if self.latex { latex } else { plain });
    }

    fn name(&mut self, name: &str, command: &str) {
        let latex = if name.len() == 1 { name.into() } else { format!("\\{command}{{{}}}", name.replace('_', "\\_")) };
        self.put(name, &latex);
    }

    fn name_of<'a>(&'a self, symbol: &'a Symbol) -> &'a str {
        self.variables.iter().flatten().rfind(|own| own.0 == *symbol).map_or(symbol.name(), |own| &own.1)
    }

    fn function(&mut self, symbol: &Symbol, body: &Expr) {
        let is_written = |own: &&Symbol| *own != symbol && self.values.iter().all(|valued| valued.0 != **own);
        let mut name = symbol.name().to_owned();
        let hides = |name: &str| body.symbols().iter().filter(is_written).any(|own| self.name_of(own) == name);
        while hides(&name) || ["pi", "inf"].contains(&&*name) {
            name.push('_');
        }
        self.variables.iter_mut().for_each(|all| all.push((symbol.clone(), name.clone())));
        self.variable(symbol);
        self.put(" -> ", " \\mapsto ");
        self.expr(body);
        self.variables.iter_mut().for_each(|all| drop(all.pop()));
    }

    fn variable(&mut self, symbol: &Symbol) {
        let name = self.name_of(symbol);
        let name = if self.latex { latex_name(name) + " " } else { name.into() };
        self.text.push_str(if name.starts_with('\\') { &name } else { name.trim_end() });
    }

    fn bracketed(&mut self, body: impl FnOnce(&mut Self)) {
        self.put("(", "\\left(");
        body(self);
        self.put(")", "\\right)");
    }

    fn operand(&mut self, expr: &Expr, least: Precedence) {
        // A sign after an operator is legal in the language, but not in print.
        let signed = self.latex && least > Precedence::Sum && precedence(expr) == Precedence::Sign;
        let scientific =
            self.latex && least == Precedence::Atom && expr.ratio().is_some_and(|x| x.to_string().contains('e'));
        let negative = self.values.iter().any(|(symbol, value)| expr.as_symbol() == Some(symbol) && *value < 0.0);
        if precedence(expr) < least || signed || scientific || negative {
            self.bracketed(|printer| printer.expr(expr));
        } else {
            self.expr(expr);
        }
    }

    fn ratio(&mut self, ratio: &Ratio) {
        let plain = ratio.to_string();
        let latex = match (plain.split_once('/'), plain.split_once('e')) {
            (Some((num, den)), _) => match num.strip_prefix('-') {
                Some(num) => format!("-\\frac{{{num}}}{{{den}}}"),
                None => format!("\\frac{{{num}}}{{{den}}}"),
            },
            (_, Some((digits, exponent))) => format!("{digits} \\times 10^{{{exponent}}}"),
            _ => plain.clone(),
        };
        self.put(&plain, &latex);
    }

    fn expr(&mut self, expr: &Expr) {
        if self.text.len() > MAX_LENGTH {
            return self.put("...", "\\dots");
        }
        let Some(kind) = expr.kind() else { return expr.ratio().into_iter().for_each(|ratio| self.ratio(ratio)) };
        match kind {
            Kind::Gaussian(re, im) => {
                self.ratio(re);
                let (sign, size) = if im.sign().is_lt() { ("-", -im) } else { ("+", im.clone()) };
                self.put(sign, sign);
                self.ratio(&size);
                self.put(if size.to_string().contains('/') { "*1i" } else { "i" }, "i");
            }
            Kind::Pi => self.put("pi", "\\pi"),
            Kind::Infinity => self.put("inf", "\\infty"),
            Kind::Invalid(_) => self.name("undefined", "mathrm"),
            Kind::Symbol(symbol) => match self.values.iter().find(|(own, _)| own == symbol) {
                Some((_, value)) => crate::number::decimal::write_double(*value, &mut self.text).unwrap_or_default(),
                None => self.variable(symbol),
            },
            Kind::Unary(op, x) => self.unary(*op, x),
            Kind::Binary(op, x, y) => self.binary(*op, x, y),
            Kind::Formula(formula) => match self.latex.then(|| formula.latex()).flatten() {
                Some(latex) => self.text.push_str(&latex),
                None => self.notation(&formula.notation()),
            },
        }
    }

    fn unary(&mut self, op: Unary, x: &Expr) {
        let around = match op {
            Unary::Neg => {
                self.put("-", "-");
                return self.operand(x, Precedence::Power);
            }
            Unary::Sqrt if self.latex => ("\\sqrt{", "}"),
            Unary::Abs if self.latex => ("\\left|", "\\right|"),
            _ => return self.notation(&Notation::call(op.name(), [x])),
        };
        self.text.push_str(around.0);
        self.expr(x);
        self.text.push_str(around.1);
    }

    fn binary(&mut self, op: Binary, x: &Expr, y: &Expr) {
        let (plain, latex, left, right) = match op {
            Binary::Add => (" + ", " + ", Precedence::Sum, Precedence::Product),
            Binary::Sub => (" - ", " - ", Precedence::Sum, Precedence::Product),
            Binary::Mul => (" * ", " \\cdot ", Precedence::Product, Precedence::Sign),
            Binary::Div if self.latex => ("", "}{", Precedence::Sum, Precedence::Sum),
            Binary::Div => (" / ", "", Precedence::Product, Precedence::Sign),
            Binary::Pow if self.latex => ("", "^{", Precedence::Atom, Precedence::Sum),
            Binary::Pow => ("^", "", Precedence::Atom, Precedence::Atom),
        };
        self.put("", if op == Binary::Div { "\\frac{" } else { "" });
        self.operand(x, left);
        self.put(plain, latex);
        self.operand(y, right);
        self.put("", if matches!(op, Binary::Div | Binary::Pow) { "}" } else { "" });
    }

    fn list(&mut self, parts: &[Notation]) {
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                self.put(", ", ", ");
            }
            self.notation(part);
        }
    }

    fn notation(&mut self, notation: &Notation) {
        match notation {
            Notation::Number(x) => self.expr(x),
            Notation::Text(text) => self.put(&format!("\"{text}\""), &format!("\\text{{{text}}}")),
            Notation::List(parts) => {
                self.put("[", "\\left[");
                self.list(parts);
                self.put("]", "\\right]");
            }
            Notation::Tuple(parts) => self.bracketed(|printer| printer.list(parts)),
            Notation::Function(symbol, body) => self.function(symbol, body),
            // A call with no name applies its first argument, a function, to the others.
            Notation::Call("", parts) => parts.chunks(1).for_each(|part| self.bracketed(|printer| printer.list(part))),
            Notation::Call(name, arguments) => {
                self.name(name, "operatorname");
                self.bracketed(|printer| printer.list(arguments));
            }
            Notation::Named(name, x) => {
                self.name(name, "mathrm");
                self.put(" = ", " = ");
                self.expr(x);
            }
            Notation::Infix(x, operator, y) => {
                self.expr(x);
                let latex = [("<=", "\\le"), (">=", "\\ge"), ("==", "="), ("!=", "\\ne")]
                    .into_iter()
                    .find_map(|(plain, latex)| (plain == *operator).then_some(latex));
                self.put(&format!(" {operator} "), &format!(" {} ", latex.unwrap_or(operator)));
                self.expr(y);
            }
        }
    }
}

impl Expr {
    /// The expression as LaTeX, for mathematics mode. [`Display`](fmt::Display) gives the model language.
    pub fn latex(&self) -> String {
        Printer::print(true, |printer| printer.expr(self))
    }
}

impl Notation {
    /// The model language's text, with these values in the place of their symbols. It reads back as the same quantity.
    #[doc(hidden)]
    pub fn with_values<'a>(&self, values: impl IntoIterator<Item = (&'a Symbol, f64)>) -> String {
        Printer::print(false, |printer| {
            printer.values = values.into_iter().map(|(symbol, value)| (symbol.clone(), value)).collect();
            printer.variables = Some(Vec::new());
            printer.notation(self);
        })
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::print(false, |printer| printer.expr(self)))
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::print(false, |printer| printer.notation(self)))
    }
}
