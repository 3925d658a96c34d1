import Bisimcert.Meaning

/-! # Fragments: the finite part of a chain that a certificate shows -/

namespace Bisimcert

/-- What is known of one state. An empty `row` says nothing of where it goes. -/
structure Fragment.State where
  labels : List Nat
  row : Weights Nat
  deriving Inhabited

/-- The states are numbered by their places. -/
structure Fragment where
  states : Array Fragment.State
  deriving Inhabited

namespace Fragment

def size (F : Fragment) : Nat := F.states.size
def labels (F : Fragment) (s : Nat) : List Nat := F.states[s]!.labels
def row (F : Fragment) (s : Nat) : Weights Nat := F.states[s]!.row

/-- Every row is a distribution over the fragment's states. -/
def WellFormed (F : Fragment) : Prop :=
  ∀ s < F.size, (∀ x ∈ F.row s, x.1 < F.size ∧ 0 < x.2) ∧ (F.row s ≠ [] → total (F.row s) = 1)

end Fragment

/-- `M` extends `F`, whose state `s` is `state s` there: it has the same labels, and the same row
wherever `F` has one. Nothing asks `state` to be injective, which only adds chains. -/
structure Chain.Extends {S : Type} (M : Chain S) (F : Fragment) (state : Nat → S) : Prop where
  labels : ∀ s < F.size, M.labels (state s) = (· ∈ F.labels s)
  row : ∀ s < F.size, F.row s ≠ [] →
    ∀ t, mass (M.row (state s)) (· = t) = mass (F.row s) (state · = t)

end Bisimcert
