import Bisimcert.Theory.Level
import Bisimcert.Theory.Sums

/-! # The basic properties of bisimilarity, and the cut rule -/

namespace Bisimcert

variable {S : Type} {M : Chain S} {m n : Nat} {δ δ' : Rat} {p q r : S}

namespace Bisimilar

theorem refl (hδ : 0 ≤ δ) (n : Nat) (q : S) : Bisimilar M n δ q q := by
  induction n generalizing q with
  | zero => trivial
  | succ n ih =>
    refine ⟨rfl, fun Q => ?_⟩
    have := mass_mono (Q' := image (Bisimilar M n δ) Q) (M.row_nonneg q) fun x _ h => ⟨_, h, ih _⟩
    grind

theorem symm (h : Bisimilar M n δ p q) : Bisimilar M n δ q p :=
  match n with
  | 0 => trivial
  | _ + 1 => ⟨h.1.symm, fun Q => (h.2 Q).symm⟩

/-- Monotonicity in the number of steps and in the error. -/
theorem mono (h : Bisimilar M n δ p q) (hn : m ≤ n) (hδ : δ ≤ δ') : Bisimilar M m δ' p q := by
  induction m generalizing n p q with
  | zero => trivial
  | succ m ih =>
    obtain ⟨n, rfl⟩ : ∃ k, n = k + 1 := ⟨n - 1, by omega⟩
    refine ⟨h.1, fun Q => ?_⟩
    have grow (t : S) : mass (M.row t) (image (Bisimilar M n δ) Q)
        ≤ mass (M.row t) (image (Bisimilar M m δ') Q) :=
      mass_mono (M.row_nonneg t) fun _ _ ⟨s, hs, h⟩ => ⟨s, hs, ih h (by omega)⟩
    have := h.2 Q; have := grow p; have := grow q
    grind

/-- Rows sum to 1, so one direction of the definition gives the other, by complements. -/
theorem of_forward (labels : M.labels p = M.labels q)
    (h : ∀ Q, mass (M.row p) Q ≤ mass (M.row q) (image (Bisimilar M n δ) Q) + δ) :
    Bisimilar M (n + 1) δ p q := by
  refine ⟨labels, fun Q => ⟨h Q, ?_⟩⟩
  have rest := h fun t => ¬image (Bisimilar M n δ) Q t
  have : mass (M.row q) (image (Bisimilar M n δ) fun t => ¬image (Bisimilar M n δ) Q t)
      ≤ mass (M.row q) fun t => ¬Q t :=
    mass_mono (M.row_nonneg q) fun _ _ ⟨_, hs, h⟩ hQ => hs ⟨_, hQ, h.symm⟩
  rw [mass_not, M.row_total] at rest this
  grind

theorem triangle (h : Bisimilar M n δ p q) (h' : Bisimilar M n δ' q r) :
    Bisimilar M n (δ + δ') p r := by
  induction n generalizing p q r with
  | zero => trivial
  | succ n ih =>
    refine of_forward (h.1.trans h'.1) fun Q => ?_
    have := (h.2 Q).1
    have := (h'.2 (image (Bisimilar M n δ) Q)).1
    have : mass (M.row r) (image (Bisimilar M n δ') (image (Bisimilar M n δ) Q))
        ≤ mass (M.row r) (image (Bisimilar M n (δ + δ')) Q) :=
      mass_mono (M.row_nonneg r) fun _ _ ⟨_, ⟨s, hs, h⟩, h'⟩ => ⟨s, hs, ih h h'⟩
    grind

/-- No error is negative, once there is a step to take. -/
theorem nonneg (h : Bisimilar M (n + 1) δ p q) : 0 ≤ δ := by
  have := (h.2 fun _ => False).1
  rw [mass_eq_zero fun _ _ => id, mass_eq_zero fun _ _ ⟨_, h, _⟩ => h] at this
  grind

/-- One step looks at the labels alone. -/
theorem one (hδ : 0 ≤ δ) (labels : M.labels p = M.labels q) : Bisimilar M 1 δ p q := by
  refine of_forward labels fun Q => ?_
  by_cases h : ∃ s, Q s
  · have ⟨s, hs⟩ := h
    rw [mass_eq_total (w := M.row q) fun _ _ => ⟨s, hs, trivial⟩, M.row_total]
    have : mass (M.row p) Q ≤ 1 := M.expect_le fun _ _ => indicator_le_one
    grind
  · rw [mass_eq_zero fun _ _ hQ => h ⟨_, hQ⟩]
    exact Rat.add_nonneg (mass_nonneg (M.row_nonneg q)) hδ

end Bisimilar

/-- The cut rule: `Q` outweighs by more than `δ` the only successors of `q` that could match it. -/
theorem not_bisimilar_of_cut (Q N : S → Prop)
    (refuted : ∀ a, Q a → ∀ x ∈ M.row q, ¬N x.1 → ¬Bisimilar M n δ a x.1)
    (deficit : δ < mass (M.row p) Q - mass (M.row q) N) : ¬Bisimilar M (n + 1) δ p q := by
  intro h
  have := (h.2 Q).1
  have : mass (M.row q) (image (Bisimilar M n δ) Q) ≤ mass (M.row q) N :=
    mass_mono (M.row_nonneg q) fun x hx ⟨a, ha, h⟩ =>
      Classical.byContradiction fun hN => refuted a ha x hx hN h
  grind

theorem bisimilarUpTo_finite : BisimilarUpTo M (.finite n) δ p q ↔ Bisimilar M n δ p q :=
  ⟨fun h => h n (Level.le_refl _), fun h _ hm => h.mono hm Rat.le_refl⟩

namespace BisimilarUpTo

variable {level level' : Level}

theorem symm (h : BisimilarUpTo M level δ p q) : BisimilarUpTo M level δ q p :=
  fun n hn => (h n hn).symm

theorem mono (h : BisimilarUpTo M level δ p q) (hl : level' ≤ level) (hδ : δ ≤ δ') :
    BisimilarUpTo M level' δ' p q :=
  fun n hn => (h n (Level.le_trans hn hl)).mono (Nat.le_refl n) hδ

theorem triangle (h : BisimilarUpTo M level δ p q) (h' : BisimilarUpTo M level' δ' q r) :
    BisimilarUpTo M (min level level') (δ + δ') p r :=
  fun n hn => (h n (Level.le_min.1 hn).1).triangle (h' n (Level.le_min.1 hn).2)

end BisimilarUpTo

end Bisimcert
