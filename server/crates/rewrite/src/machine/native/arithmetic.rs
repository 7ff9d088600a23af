//! Translates primitives. Small integers are computed in place, in 32 bits, and all else stops.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use procalg_spec::{Arithmetic, Comparison, NumberSort};

use super::translation::Translation;
use crate::machine::heap::Ordered;
use crate::machine::operations::{Method, Operand, Register};
use crate::tags::{SMALL, ZERO};
use crate::terms::TermId;

impl Translation<'_> {
    pub(super) fn compute(&mut self, to: Register, method: Method, arguments: &[Register]) {
        let (&[left, right] | &[left @ right]) = arguments else {
            return self.stop();
        };
        let operands = [left, right].map(|it| self.code.get(it));
        let result = match method {
            Method::Arithmetic(operation) => self.calculate(operation, operands),
            Method::Comparison {
                comparison,
                ordered,
                truths,
            } => Some(self.comparison(comparison, ordered, truths, operands)),
            Method::Rewriter | Method::Evaluator => None,
        };
        match result {
            Some(result) => self.code.set(to, result),
            None => self.stop(),
        }
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        ordered: Option<Ordered>,
        truths: [TermId; 2],
        operands: [Value; 2],
    ) -> Value {
        let [left, right] = operands.map(|it| self.code.builder.ins().ireduce(I32, it));
        // Small integers are negative as signed words, and keep their order.
        let code = match comparison {
            Comparison::Equal => IntCC::Equal,
            Comparison::NotEqual => IntCC::NotEqual,
            Comparison::Less => IntCC::SignedLessThan,
            Comparison::AtMost => IntCC::SignedLessThanOrEqual,
            Comparison::Greater => IntCC::SignedGreaterThan,
            Comparison::AtLeast => IntCC::SignedGreaterThanOrEqual,
        };
        let are_small = self.are_small(operands, None);
        let mut condition = self.code.builder.ins().icmp(code, left, right);
        if let Some((ordered, are_small)) = ordered.zip(are_small) {
            let [terms, done] = [(); 2].map(|()| self.code.builder.create_block());
            let is_same = self.code.builder.ins().icmp(IntCC::Equal, left, right);
            let is_plain = self.code.builder.ins().bor(are_small, is_same);
            self.code
                .builder
                .ins()
                .brif(is_plain, done, &[condition.into()], terms, &[]);
            self.code.go_on_in(terms);
            let order = self.order(operands[0], operands[1], ordered);
            let holds = self.code.builder.ins().icmp_imm_s(code, order, 0);
            self.code.builder.ins().jump(done, &[holds.into()]);
            condition = self.code.builder.append_block_param(done, I8);
            self.code.go_on_in(done);
        } else if let Some(are_small) = are_small {
            self.require(are_small);
        }
        let [falsehood, truth] = truths.map(|it| self.operand(Operand::Constant(it)));
        let result = self.code.builder.ins().select(condition, truth, falsehood);
        self.truths.insert(result, (condition, truths));
        result
    }

    fn calculate(&mut self, operation: Arithmetic, operands: [Value; 2]) -> Option<Value> {
        let [left, right] = operands.map(|it| self.code.builder.ins().ireduce(I32, it));
        let zero = self.code.builder.ins().iconst(I32, i64::from(ZERO));
        let [one, other] = [left, right].map(|it| self.code.builder.ins().isub(it, zero));
        let word = match operation {
            Arithmetic::Add => self.code.builder.ins().iadd(left, other),
            Arithmetic::Subtract => self.code.builder.ins().isub(left, other),
            Arithmetic::Negate => self.code.builder.ins().isub(zero, one),
            Arithmetic::Minimum => self.code.builder.ins().umin(left, right),
            Arithmetic::Maximum => self.code.builder.ins().umax(left, right),
            Arithmetic::Absolute => {
                let negated = self.code.builder.ins().ineg(one);
                let value = self.code.builder.ins().smax(one, negated);
                self.code.builder.ins().iadd(value, zero)
            }
            Arithmetic::Multiply => {
                let [one, other] = [one, other].map(|it| self.code.builder.ins().sextend(I64, it));
                let product = self.code.builder.ins().imul(one, other);
                let raised = self
                    .code
                    .builder
                    .ins()
                    .iadd_imm_u(product, i64::from(ZERO - SMALL));
                let excess = self.code.builder.ins().ushr_imm_u(raised, 31);
                let fits = self.code.builder.ins().icmp_imm_u(IntCC::Equal, excess, 0);
                self.require(fits);
                let product = self.code.builder.ins().ireduce(I32, product);
                self.code.builder.ins().iadd(product, zero)
            }
            Arithmetic::Quotient | Arithmetic::Remainder => {
                self.require_at_least(right, ZERO + 1);
                let [quotient, remainder] = self.divide(one, other);
                let value = if operation == Arithmetic::Quotient {
                    quotient
                } else {
                    remainder
                };
                self.code.builder.ins().iadd(value, zero)
            }
            Arithmetic::Narrow(NumberSort::Positive) => self.require_at_least(left, ZERO + 1),
            Arithmetic::Narrow(NumberSort::Natural) => self.require_at_least(left, ZERO),
            Arithmetic::Narrow(_) | Arithmetic::Floor | Arithmetic::Ceiling | Arithmetic::Round => {
                left
            }
            Arithmetic::Divide | Arithmetic::Power | Arithmetic::SquareRoot => return None,
        };
        use Arithmetic::{Absolute, Add, Negate, Subtract};
        let may_grow = matches!(operation, Add | Subtract | Negate | Absolute);
        if let Some(are_small) = self.are_small(operands, may_grow.then_some(word)) {
            self.require(are_small);
        }
        let result = self.code.builder.ins().uextend(I64, word);
        self.small.insert(result);
        Some(result)
    }

    /// The quotient, rounded down, and the remainder, for a positive divisor.
    fn divide(&mut self, dividend: Value, divisor: Value) -> [Value; 2] {
        // For a negative dividend, the quotient is the complement of that of its complement.
        let sign = self.code.builder.ins().sshr_imm_u(dividend, 31);
        let magnitude = self.code.builder.ins().bxor(dividend, sign);
        let quotient = self.code.builder.ins().udiv(magnitude, divisor);
        let quotient = self.code.builder.ins().bxor(quotient, sign);
        let product = self.code.builder.ins().imul(quotient, divisor);
        [quotient, self.code.builder.ins().isub(dividend, product)]
    }

    fn require_at_least(&mut self, word: Value, least: u32) -> Value {
        let code = IntCC::UnsignedGreaterThanOrEqual;
        let holds = self
            .code
            .builder
            .ins()
            .icmp_imm_u(code, word, i64::from(least));
        self.require(holds);
        word
    }

    /// Whether the operands are small integers, and a result of 32 bits too. `None` if that is known.
    fn are_small(&mut self, operands: [Value; 2], result: Option<Value>) -> Option<Value> {
        let mut all = result;
        for operand in operands.into_iter().filter(|it| !self.small.contains(it)) {
            let word = self.code.builder.ins().ireduce(I32, operand);
            all = Some(all.map_or(word, |it| self.code.builder.ins().band(it, word)));
        }
        Some(
            self.code
                .builder
                .ins()
                .icmp_imm_s(IntCC::SignedLessThan, all?, 0),
        )
    }
}
