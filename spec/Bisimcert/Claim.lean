import Bisimcert.Fragment

/-!
# What the checker claims

An accepted certificate yields a `Claim`, and `Claim.Holds` says what that means. With `Meaning` and
`Fragment`, this is all that one must read to know what `check_sound` states.
-/

namespace Bisimcert

inductive Verdict where
  | bisimilar (least : Bool)
  | notBisimilar
  deriving DecidableEq

/-- Whether the left roots were found to satisfy a formula. -/
inductive Premise where
  | assumed | checked | robust
  deriving DecidableEq

structure Interval where
  low : Rat
  high : Rat

/-- What a bound is about: a state formula, or the probability of a path formula (one minus that,
if `complement`), perhaps with intervals for the left and the right roots. -/
inductive Subject where
  | holds (φ : Formula) (slack : Rat) (premise : Premise)
  | probability (ψ : Path) (complement : Bool) (intervals : Option (Interval × Interval))

structure Bound where
  name : String
  subject : Subject
  linear : Option Rat
  geometric : Option Rat
  coupling : Option Rat
  best : Rat

structure Claim where
  /-- The names of the labels 0, 1, …; like `Bound.name`, only a caption. -/
  labels : List String
  left : Fragment
  right : Fragment
  roots : List (Nat × Nat)
  verdict : Verdict
  steps : Level
  delta : Rat
  /-- A number of steps, and how far the runs of that many states can be told apart. -/
  error : Option (Level × Rat)
  bounds : List Bound

variable {S T : Type}

/-- What the verdict says at `δ`, where `all δ` is that every root pair is bisimilar up to `δ`. -/
def Verdict.Holds (δ : Rat) (all : Rat → Prop) : Verdict → Prop
  | .bisimilar least => all δ ∧ (least → ∀ δ', 0 ≤ δ' → δ' < δ → ¬all δ')
  | .notBisimilar => ¬all δ

/-- The probability that the labels along `k` transitions from `q` form a sequence in `E`. -/
noncomputable def Chain.observe (M : Chain S) (k : Nat) (q : S) (E : Run (Nat → Prop) → Prop) :=
  M.chance k q fun run => E fun i => M.labels (run i)

def Within (ε x y : Rat) : Prop := x ≤ y + ε ∧ y ≤ x + ε

/-- The probability `x`, or one minus it, lies in the interval. -/
def Interval.Contains (I : Interval) (complement : Bool) (x : Nat → Rat) : Prop :=
  if complement then Encloses (1 - I.high) (1 - I.low) x else Encloses I.low I.high x

/-- What a bound says of the states `l` and `r`, with the error `ε`. -/
def Subject.Holds (L : Chain S) (R : Chain T) (l : S) (r : T) (ε : Rat) : Subject → Prop
  | .holds φ slack premise =>
    (Sat L slack φ l → Sat R (slack + ε) φ r) ∧
    (premise ≠ .assumed → Sat L slack φ l) ∧
    (premise = .robust → Sat R 0 φ r)
  | .probability ψ complement intervals =>
    (∀ k, Within ε (Bisimcert.probability L 0 ψ l k) (Bisimcert.probability R 0 ψ r k)) ∧
    ∀ left right, intervals = some (left, right) →
      left.Contains complement (Bisimcert.probability L 0 ψ l) ∧
      right.Contains complement (Bisimcert.probability R 0 ψ r)

/-- The claim is true of `L` and `R`, in which the states of its fragments are `l s` and `r s`. -/
structure Claim.Holds (c : Claim) (L : Chain S) (R : Chain T) (l : Nat → S) (r : Nat → T) :
    Prop where
  verdict : c.verdict.Holds c.delta fun δ =>
    ∀ x ∈ c.roots, BisimilarUpTo (L.sum R) c.steps δ (.inl (l x.1)) (.inr (r x.2))
  error : ∀ steps e, c.error = some (steps, e) → ∀ x ∈ c.roots, ∀ k, .finite (k + 1) ≤ steps →
    ∀ E, Within e (L.observe k (l x.1) E) (R.observe k (r x.2) E)
  bounds : ∀ b ∈ c.bounds, ∀ ε, some ε ∈ [b.linear, b.geometric, b.coupling, some b.best] →
    ∀ x ∈ c.roots, b.subject.Holds L R (l x.1) (r x.2) ε

/-- The claim is about something: some chains extend its fragments, and it has roots in them. -/
structure Claim.Proper (c : Claim) : Prop where
  left : ∃ L : Chain Nat, L.Extends c.left id
  right : ∃ R : Chain Nat, R.Extends c.right id
  roots : c.roots ≠ [] ∧ ∀ x ∈ c.roots, x.1 < c.left.size ∧ x.2 < c.right.size

/-- The claim holds of every pair of chains that extends its fragments. -/
def Claim.Valid (c : Claim) : Prop :=
  ∀ (S T : Type) (L : Chain S) (R : Chain T) (l : Nat → S) (r : Nat → T),
    L.Extends c.left l → R.Extends c.right r → c.Holds L R l r

end Bisimcert
