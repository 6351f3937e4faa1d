//! Writing a symbol's value in its places.

use super::Expr;
use super::condition::At;
use super::view::View;

/// Rebuilds a call with something done to its arguments, if it can.
type Rebuild<'a> = &'a dyn Fn(&Expr, &dyn Fn(&Expr) -> Option<Expr>) -> Option<Expr>;

impl Expr {
    /// What [`at`](Self::at) gave, with the value written in each place of the symbol. It must be short, and have only
    /// operators, elementary functions and calls that `rebuild` takes.
    #[doc(hidden)]
    pub fn written_out(&self, rebuild: Rebuild) -> Option<Self> {
        fn write(part: &Expr, at: &At, rebuild: Rebuild) -> Option<Expr> {
            let own = |part: &Expr| write(part, at, rebuild);
            match part.view() {
                _ if !part.symbols().contains(&at.symbol) => Some(part.clone()),
                View::Symbol(_) => Some(at.value.clone()),
                View::Unary(op, x) => Some(own(x)?.unary(op)),
                View::Binary(op, x, y) => Some(Expr::combine(op, &own(x)?, &own(y)?)),
                _ => rebuild(part, &own),
            }
        }
        let at = self.downcast::<At>().filter(|at| at.body.is_within(&mut 300))?;
        write(&at.body, at, rebuild)
    }
}
