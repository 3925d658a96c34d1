import Bisimcert.Theory.Sums

/-! # What the evaluator knows of a chain -/

namespace Bisimcert

/-- A class of states: its labels and, if it is known, its row over classes. -/
structure Class where
  labels : List Nat
  row : Option (Weights Nat)
  deriving Inhabited

def rowOf (classes : Array Class) (c : Nat) : Option (Weights Nat) := classes[c]?.bind (·.row)

/-- The array of `f 0, …, f (n - 1)`. -/
@[inline] def tabulate {α : Type} (n : Nat) (f : Nat → α) : Array α := .ofFn (n := n) (f ·)

theorem getElem?_tabulate {α : Type} {n c : Nat} {f : Nat → α} :
    (tabulate n f)[c]? = if c < n then some (f c) else none := by
  simp [tabulate, Array.getElem?_ofFn]

theorem getD_tabulate {α : Type} {n c : Nat} {f : Nat → α} {d : α} :
    (tabulate n f).getD c d = if c < n then f c else d := by
  rw [Array.getD_eq_getD_getElem?, getElem?_tabulate]; split <;> rfl

variable {S : Type}

/-- `classOf` respects the labels and the rows of `classes`. Nothing is asked of a state that it
maps past the end of the array. -/
structure Describes (classes : Array Class) (M : Chain S) (classOf : S → Nat) : Prop where
  labels : ∀ {q c}, classes[classOf q]? = some c → ∀ l, M.labels q l ↔ l ∈ c.labels
  row : ∀ {q c row}, classes[classOf q]? = some c → c.row = some row →
    ∀ g : Nat → Rat, expect (M.row q) (fun t => g (classOf t)) = expect row g
  successors : ∀ {q c row}, classes[classOf q]? = some c → c.row = some row →
    ∀ x ∈ row, x.1 < classes.size ∧ 0 < x.2

theorem le_mass_of_mem {α : Type} {w : Weights α} {Q : α → Prop} {x : α × Rat} (hw : Nonneg w)
    (mem : x ∈ w) (hx : Q x.1) : x.2 ≤ mass w Q := by
  obtain ⟨before, after, rfl⟩ := List.append_of_mem mem
  have := mass_nonneg (w := before) (Q := Q) fun y hy => hw y (by simp [hy])
  have := mass_nonneg (w := after) (Q := Q) fun y hy => hw y (by simp [hy])
  simp only [mass, expect_append, expect_cons, indicator_pos hx] at *
  grind

namespace Describes

variable {classes : Array Class} {M : Chain S} {classOf : S → Nat} {q : S} {row : Weights Nat}
  (d : Describes classes M classOf) (h : rowOf classes (classOf q) = some row)
include d h

theorem expect_eq (g : Nat → Rat) : expect (M.row q) (fun t => g (classOf t)) = expect row g :=
  have ⟨_, hc, hrow⟩ := Option.bind_eq_some_iff.1 h
  d.row hc hrow g

theorem entries : ∀ x ∈ row, x.1 < classes.size ∧ 0 < x.2 :=
  have ⟨_, hc, hrow⟩ := Option.bind_eq_some_iff.1 h
  d.successors hc hrow

theorem nonneg : Nonneg row := fun x hx => Rat.le_of_lt (d.entries h x hx).2

/-- Only the states whose class is a successor count towards a mean. -/
theorem expect_mono {x y : S → Rat} (le : ∀ t, ∀ e ∈ row, e.1 = classOf t → x t ≤ y t) :
    expect (M.row q) x ≤ expect (M.row q) y := by
  let Stray (a : Nat) := ∀ e ∈ row, e.1 ≠ a
  have none : mass (M.row q) (fun t => Stray (classOf t)) = 0 :=
    (d.expect_eq h fun a => indicator (Stray a)).trans
      (mass_eq_zero fun e he stray => stray e he rfl)
  refine Bisimcert.expect_le_of_terms fun t ht => ?_
  by_cases stray : Stray (classOf t.1)
  · have := le_mass_of_mem (Q := fun t => Stray (classOf t)) (M.row_nonneg q) ht stray
    rw [Rat.le_antisymm (none ▸ this) (M.row_nonneg q t ht)]; simp
  · exact Rat.mul_le_mul_of_nonneg_left (by have := le t.1; grind) (M.row_nonneg q t ht)

end Describes

end Bisimcert
