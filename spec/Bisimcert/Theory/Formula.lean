import Bisimcert.Theory.Level

/-! # The measures of a formula that the bounds depend on -/

namespace Bisimcert

/-- How many transitions the operator itself looks at. -/
def Path.length : Path → Level
  | .next _ => .finite 1
  | .until _ _ last _ => last

mutual
/-- How many transitions the formula looks at. -/
def Formula.depth : Formula → Level
  | .true | .label _ => .finite 0
  | .not φ => φ.depth
  | .and φ₁ φ₂ => max φ₁.depth φ₂.depth
  | .prob _ _ ψ => ψ.length + ψ.operandDepth
def Path.operandDepth : Path → Level
  | .next φ => φ.depth
  | .until φ₁ _ _ φ₂ => max φ₁.depth φ₂.depth
end

def Path.depth (ψ : Path) : Level := ψ.length + ψ.operandDepth

mutual
/-- The length of the longest single path operator. -/
def Formula.longest : Formula → Level
  | .true | .label _ => .finite 0
  | .not φ => φ.longest
  | .and φ₁ φ₂ => max φ₁.longest φ₂.longest
  | .prob _ _ ψ => max ψ.length ψ.operandLongest
def Path.operandLongest : Path → Level
  | .next φ => φ.longest
  | .until φ₁ _ _ φ₂ => max φ₁.longest φ₂.longest
end

/-- There is no `P` in the formula. -/
def Formula.propositional : Formula → Bool
  | .true | .label _ => Bool.true
  | .not φ => φ.propositional
  | .and φ₁ φ₂ => φ₁.propositional && φ₂.propositional
  | .prob .. => false

/-- There is no `P` in the operands. -/
def Path.flat : Path → Bool
  | .next φ => φ.propositional
  | .until φ₁ _ _ φ₂ => φ₁.propositional && φ₂.propositional

/-- No `P` is nested in another. -/
def Formula.flat : Formula → Bool
  | .true | .label _ => Bool.true
  | .not φ => φ.flat
  | .and φ₁ φ₂ => φ₁.flat && φ₂.flat
  | .prob _ _ ψ => ψ.flat

def Path.operands : Path → List Formula
  | .next φ => [φ]
  | .until φ₁ _ _ φ₂ => [φ₁, φ₂]

/-- Induction on state formulas alone. -/
@[induction_eliminator]
theorem Formula.induction {motive : Formula → Prop} (true : motive .true)
    (label : ∀ l, motive (.label l)) (not : ∀ φ, motive φ → motive (.not φ))
    (and : ∀ φ₁ φ₂, motive φ₁ → motive φ₂ → motive (.and φ₁ φ₂))
    (prob : ∀ strict p ψ, (∀ φ ∈ ψ.operands, motive φ) → motive (.prob strict p ψ))
    (φ : Formula) : motive φ :=
  Formula.rec (motive_2 := fun ψ => ∀ φ ∈ ψ.operands, motive φ) true label not and prob
    (fun _ h => by simpa [Path.operands] using h)
    (fun _ _ _ _ h₁ h₂ => by simpa [Path.operands] using ⟨h₁, h₂⟩) φ

namespace Path

variable {φ : Formula} {ψ : Path}

theorem horizon_le_length (ψ : Path) (k : Nat) : .finite (ψ.horizon k) ≤ ψ.length := by
  cases ψ <;> simp [horizon, length, Level.cut_le]

theorem depth_le_of_mem : ∀ φ ∈ ψ.operands, φ.depth ≤ ψ.operandDepth := by
  cases ψ <;> simp [operands, operandDepth, Level.le_max_left, Level.le_max_right]

theorem longest_le_of_mem : ∀ φ ∈ ψ.operands, φ.longest ≤ ψ.operandLongest := by
  cases ψ <;> simp [operands, operandLongest, Level.le_max_left, Level.le_max_right]

theorem flat_iff : ψ.flat ↔ ∀ φ ∈ ψ.operands, φ.propositional := by
  cases ψ <;> simp [operands, flat]

end Path

theorem Formula.longest_le_depth (φ : Formula) : φ.longest ≤ φ.depth := by
  have both {a b c d : Level} (h : a ≤ b) (h' : c ≤ d) : max a c ≤ max b d :=
    Level.max_le.2
      ⟨Level.le_trans h (Level.le_max_left ..), Level.le_trans h' (Level.le_max_right ..)⟩
  induction φ with
  | true | label => exact Level.le_refl _
  | not _ ih => exact ih
  | and _ _ ih₁ ih₂ => exact both ih₁ ih₂
  | prob _ _ ψ ih =>
    refine Level.max_le.2 ⟨Level.le_add_right .., Level.le_trans ?_ (Level.le_add_left ..)⟩
    cases ψ with
    | next φ => exact ih φ (.head _)
    | «until» φ₁ _ _ φ₂ => exact both (ih φ₁ (.head _)) (ih φ₂ (.tail _ (.head _)))

end Bisimcert
