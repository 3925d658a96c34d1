import Bisimcert.Theory.Geometric

/-! # The paper's monotonicity lemma and soundness theorem, in its own grammar -/

namespace Bisimcert.Paper

mutual
/-- The formula with the horizon `n` written on every until. -/
def Formula.atHorizon (n : Nat) : Formula → Bisimcert.Formula
  | .true => .true
  | .label l => .label l
  | .not φ => .not (φ.atHorizon n)
  | .and φ₁ φ₂ => .and (φ₁.atHorizon n) (φ₂.atHorizon n)
  | .prob strict p ψ => .prob strict p (ψ.atHorizon n)
def Path.atHorizon (n : Nat) : Path → Bisimcert.Path
  | .next φ => .next (φ.atHorizon n)
  | .until φ₁ φ₂ => .until (φ₁.atHorizon n) 0 (.finite n) (φ₂.atHorizon n)
end

variable {S : Type} {M : Chain S} {n : Nat} {δ δ' r : Rat}

mutual
/-- The paper's semantics is that of certificates, at the signed slack `r·δ`. -/
theorem sat_eq (r : Rat) : (φ : Formula) → Sat M n δ r φ = Bisimcert.Sat M (r * δ) (φ.atHorizon n)
  | .true | .label _ => rfl
  | .not φ => by funext q; rw [Sat, sat_eq (-r) φ, Rat.neg_mul]; rfl
  | .and φ₁ φ₂ => by funext q; rw [Sat, sat_eq r φ₁, sat_eq r φ₂]; rfl
  | .prob strict p ψ => by
    have horizon (k : Nat) : (ψ.atHorizon n).horizon k = ψ.horizon n := by cases ψ <;> rfl
    funext q
    simp only [Sat, Formula.atHorizon, Bisimcert.Sat, horizon, ← holds_eq r _ ψ, supExceeds_const]
theorem holds_eq (r : Rat) (k : Nat) :
    (ψ : Path) → Holds M n δ r ψ = Bisimcert.Holds M (r * δ) k (ψ.atHorizon n)
  | .next φ => by funext run; rw [Holds, sat_eq r φ]; rfl
  | .until φ₁ φ₂ => by funext run; rw [Holds, sat_eq r φ₁, sat_eq r φ₂]; rfl
end

/-- **Monotonicity** of state formulas. -/
theorem sat_monotonicity (nonneg : 0 ≤ δ) (le : δ ≤ δ') (φ : Formula) (q : S) :
    (Sat M n δ 1 φ q → Sat M n δ' 1 φ q) ∧ (Sat M n δ' (-1) φ q → Sat M n δ (-1) φ q) ∧
      (Sat M n δ (-1) φ q → Sat M n δ 1 φ q) := by
  simp only [sat_eq]
  refine ⟨?_, ?_, ?_⟩ <;> exact fun h => h.mono (by grind)

/-- **Monotonicity** of path formulas. -/
theorem holds_monotonicity (nonneg : 0 ≤ δ) (le : δ ≤ δ') (ψ : Path) (run : Run S) :
    (Holds M n δ 1 ψ run → Holds M n δ' 1 ψ run) ∧
      (Holds M n δ' (-1) ψ run → Holds M n δ (-1) ψ run) ∧
      (Holds M n δ (-1) ψ run → Holds M n δ 1 ψ run) := by
  simp only [holds_eq _ 0]
  refine ⟨?_, ?_, ?_⟩ <;> exact fun h => h.mono (by grind)

private theorem max_depth_le {a b : Level} {u₁ u₂ x₁ x₂ : Nat} (h₁ : a ≤ .finite (n * u₁ + x₁))
    (h₂ : b ≤ .finite (n * u₂ + x₂)) : max a b ≤ .finite (n * max u₁ u₂ + max x₁ x₂) := by
  have := Nat.mul_le_mul_left n (Nat.le_max_left u₁ u₂)
  have := Nat.mul_le_mul_left n (Nat.le_max_right u₁ u₂)
  exact Level.max_le.2 ⟨Level.le_trans h₁ (by simp; omega), Level.le_trans h₂ (by simp; omega)⟩

/-- The paper's `n̄` is above the depth. -/
theorem Formula.depth_le :
    (φ : Formula) → (φ.atHorizon n).depth ≤ .finite (n * φ.nesting 0 1 + φ.nesting 1 0)
  | .true | .label _ => Nat.zero_le _
  | .not φ => φ.depth_le
  | .and φ₁ φ₂ => max_depth_le φ₁.depth_le φ₂.depth_le
  | .prob _ _ (.next φ) =>
    Level.le_trans (Level.add_le_add (Level.le_refl (.finite 1)) φ.depth_le)
      (by simp [Formula.nesting, Path.nesting]; omega)
  | .prob _ _ (.until φ₁ φ₂) =>
    Level.le_trans
      (Level.add_le_add (Level.le_refl (.finite n)) (max_depth_le φ₁.depth_le φ₂.depth_le))
      (by simp [Formula.nesting, Path.nesting, Nat.mul_add]; omega)

/-- **The soundness theorem**, with `n̄ = φ.steps n`. It follows from the geometric bound. -/
theorem soundness (φ : Formula) {q : S}
    (h : image (Bisimilar M (φ.steps n) δ) (Sat M n δ' 1 φ) q) :
    Sat M n (φ.steps n * δ + δ') 1 φ q := by
  have ⟨p, sat, bisimilar⟩ := h
  rw [sat_eq, Rat.one_mul] at sat ⊢
  rw [Rat.add_comm]
  exact linear_bound bisimilar φ.depth_le (Nat.le_succ _) sat

end Bisimcert.Paper
