import Bisimcert.Checker.Bound

/-! # The checker's front door

`check` is the function that `bisimcert-lean` runs, and `Claim.lean` says what its answer means. -/

namespace Bisimcert

open Checker

def Checker.checkComparison (maxWork : Nat) (comparison : Wire.Comparison) : Check Claim := do
  let labelCount := comparison.labels.length
  require "order" (ascending comparison.labels)
  afford s!"there are more than {maxNesting} hops" (comparison.hops.length ≤ maxNesting)
  let first ← checkHop labelCount (← present "no-hops" comparison.hops.head?)
  let whole ← checkFurtherHops maxWork labelCount first.1 comparison.hops.tail
  return { whole with
    labels := comparison.labels
    left := whole.left.fragment
    right := whole.right.fragment
    error := (whole.errors whole.errorLevel).map (whole.errorLevel, ·.root)
    bounds := ← checkBounds maxWork labelCount whole first.2 comparison.bounds }

/-- The claim that the bytes prove, or why they are rejected or declined. -/
def check (maxWork : Nat) (bytes : ByteArray) : Except Failure Claim :=
  decode bytes >>= checkComparison maxWork

/-- **The checker is sound.** Whatever the bytes, a claim that `check` answers with holds of every
pair of chains that extends its fragments, and there are such chains. -/
theorem check_sound {maxWork : Nat} {bytes : ByteArray} {claim : Claim}
    (accepted : check maxWork bytes = .ok claim) : claim.Valid ∧ claim.Proper := by
  simp only [check, checkComparison, bind_eq_ok, exists_unit, pure_eq_ok] at accepted
  obtain ⟨_, -, -, -, _, -, _, first, whole, further, _, bounds, rfl⟩ := accepted
  have ⟨first, classes⟩ := checkHop_sound first
  have ⟨sound, left⟩ := checkFurtherHops_sound first further
  refine ⟨fun S T L R l r hL hR => ⟨(sound.holds hL hR).1, ?_, ?_⟩,
    sound.left.wellFormed.exists_extension, sound.right.wellFormed.exists_extension,
    sound.nonempty, sound.inside⟩
  · intro steps e found x hx
    obtain ⟨errors, atLevel, ⟨⟩⟩ := Option.map_eq_some_iff.1 found
    exact ((sound.holds hL hR).2 _ errors atLevel x hx).observe
  · exact checkBounds_sound sound (left ▸ classes) hL hR bounds

end Bisimcert
