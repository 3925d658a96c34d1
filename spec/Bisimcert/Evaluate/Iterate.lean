import Bisimcert.Evaluate.Arithmetic
import Bisimcert.Evaluate.Classes

/-! # Rounds of the recurrence, without repeating work -/

namespace Bisimcert

/-- How a round finds the value of a class. -/
inductive Update where
  | constant (one : Bool)
  | mean (row : ScaledRow)

/-- 1 on `B`, the mean on the rest of `A`, and 0 elsewhere. A missing row counts as `up`. -/
def updates (classes : Array Class) (up : Bool) (A B : Nat → Bool) : Array Update :=
  tabulate classes.size fun c =>
    if B c then .constant true
    else if A c then (rowOf classes c).elim (.constant up) fun row => .mean (.of row)
    else .constant false

namespace Arithmetic

variable {α : Type} (a : Arithmetic α) (up : Bool) (plan : Array Update)

@[inline] def ofBool (one : Bool) : α := if one then a.one else a.zero

@[inline] def update (v : Array α) : Update → α
  | .constant one => a.ofBool one
  | .mean row => a.rowMean up row (v.getD · a.zero)

/-- One round, at all classes at once. -/
def round (v : Array α) : Array α := plan.map (a.update up v)

variable [DecidableEq α]

/-- The round after `v`, which was the round after `old`: most classes read nothing that changed. -/
@[specialize] def nextRound (old v : Array α) : Array α :=
  plan.mapIdx fun c update =>
    match update with
    | .mean row =>
      if row.entries.all fun x => v.getD x.1 a.zero = old.getD x.1 a.zero then v.getD c a.zero
      else a.update up v update
    | .constant one => a.ofBool one

@[specialize] def moreRounds : Nat → (old v : Array α) → Array α
  | 0, _, v => v
  | j + 1, old, v => if v = old then v else moreRounds j v (a.nextRound up plan old v)

/-- `j` rounds: see `rounds_eq`. -/
@[specialize] def rounds : (j : Nat) → Array α → Array α
  | 0, v => v
  | j + 1, v => a.moreRounds up plan j v (a.round up plan v)

theorem nextRound_eq (old : Array α) :
    a.nextRound up plan old (a.round up plan old) = a.round up plan (a.round up plan old) := by
  generalize hv : a.round up plan old = v
  refine Array.ext (by simp [nextRound, round]) fun c lt _ => ?_
  have lt : c < plan.size := by simpa [nextRound] using lt
  simp only [nextRound, round, Array.getElem_mapIdx, Array.getElem_map]
  split
  next row hrow =>
    split
    next same =>
      have : v.getD c a.zero = a.update up old plan[c] := by simp [← hv, round, lt]
      rw [this, hrow]
      exact congrArg _ (List.map_congr_left fun x hx =>
        congrArg _ (of_decide_eq_true (List.all_eq_true.1 same x hx)).symm)
    next => rfl
  next h => rw [h]; rfl

theorem rounds_eq (j : Nat) (v : Array α) :
    a.rounds up plan j v = Nat.repeat (a.round up plan) j v := by
  have more (j i : Nat) : a.moreRounds up plan j (Nat.repeat (a.round up plan) i v)
      (Nat.repeat (a.round up plan) (i + 1) v) = Nat.repeat (a.round up plan) (i + j + 1) v := by
    induction j generalizing i with
    | zero => rfl
    | succ j ih =>
      rw [moreRounds]
      split
      next fixed =>
        have (k : Nat) : Nat.repeat (a.round up plan) (i + k) v
            = Nat.repeat (a.round up plan) i v := by
          induction k with
          | zero => rfl
          | succ k ih => exact (congrArg (a.round up plan) ih).trans fixed
        exact fixed.trans (this (j + 2)).symm
      next =>
        rw [show i + (j + 1) = i + 1 + j by omega, ← ih]
        exact congrArg _ (a.nextRound_eq up plan _)
  cases j with
  | zero => rfl
  | succ j => exact (more j 0).trans (by rw [Nat.zero_add])

end Arithmetic

end Bisimcert
