import Bisimcert.Theory.Satisfaction

/-! # The recurrence for the probability of an until -/

namespace Bisimcert

variable {S : Type} {M : Chain S} {A B : S → Prop} {first last : Nat} {q : S} {run : Run S}

theorem until_cons_zero :
    Until A B 0 (last + 1) (.cons q run) ↔ B q ∨ A q ∧ Until A B 0 last run := by
  constructor
  · rintro ⟨_ | i, -, hi, b, a⟩
    · exact .inl b
    · exact .inr ⟨a 0 (by omega), i, by omega, by omega, b, fun j _ => a (j + 1) (by omega)⟩
  · rintro (b | ⟨a₀, i, -, hi, b, a⟩)
    · exact ⟨0, by omega, by omega, b, nofun⟩
    · exact ⟨i + 1, by omega, by omega, b, fun | 0, _ => a₀ | j + 1, _ => a j (by omega)⟩

theorem until_cons_succ :
    Until A B (first + 1) (last + 1) (.cons q run) ↔ A q ∧ Until A B first last run := by
  constructor
  · rintro ⟨_ | i, _, _, b, a⟩
    · omega
    · exact ⟨a 0 (by omega), i, by omega, by omega, b, fun j _ => a (j + 1) (by omega)⟩
  · rintro ⟨a₀, i, _, _, b, a⟩
    exact ⟨i + 1, by omega, by omega, b, fun | 0, _ => a₀ | j + 1, _ => a j (by omega)⟩

namespace Chain

noncomputable def untilChance (M : Chain S) (A B : S → Prop) (first last : Nat) (q : S) : Rat :=
  M.chance last q (Until A B first last)

open Classical in
/-- One round of the recurrence. -/
noncomputable def advance (M : Chain S) (A B : S → Prop) (x : S → Rat) (q : S) : Rat :=
  if B q then 1 else if A q then expect (M.row q) x else 0

theorem untilChance_zero : M.untilChance A B 0 0 q = indicator (B q) :=
  congrArg indicator (propext
    ⟨fun ⟨_, _, _, b, _⟩ => b, fun b => ⟨0, by omega, by omega, b, nofun⟩⟩)

theorem untilChance_zero_succ :
    M.untilChance A B 0 (last + 1) = M.advance A B (M.untilChance A B 0 last) := by
  funext q
  unfold untilChance
  by_cases b : B q <;> by_cases a : A q <;>
    simp [advance, chance, until_cons_zero, a, b, chance_const, M.expect_const]

theorem untilChance_succ_succ : M.untilChance A B (first + 1) (last + 1)
    = M.advance A (fun _ => False) (M.untilChance A B first last) := by
  funext q
  unfold untilChance
  by_cases a : A q <;> simp [advance, chance, until_cons_succ, a, chance_const, M.expect_const]

theorem untilChance_of_lt (h : last < first) : M.untilChance A B first last q = 0 := by
  have : Until A B first last = fun _ => False :=
    funext fun _ => eq_false fun ⟨_, _, _, _⟩ => by omega
  rw [untilChance, this, chance_const, indicator_false]

theorem advance_mono {x y : S → Rat} (h : ∀ t, x t ≤ y t) :
    M.advance A B x q ≤ M.advance A B y q := by
  have := expect_mono (f := x) (g := y) (M.row_nonneg q) fun _ _ => h _
  unfold advance; grind

theorem untilChance_of_goal (b : B q) : M.untilChance A B 0 last q = 1 := by
  cases last <;> simp [untilChance_zero, untilChance_zero_succ, advance, b]

theorem untilChance_mono {last' : Nat} (h : last ≤ last') :
    M.untilChance A B first last q ≤ M.untilChance A B first last' q := by
  induction last generalizing first last' q with
  | zero =>
    cases first with
    | succ => exact untilChance_of_lt (Nat.succ_pos _) ▸ M.chance_nonneg
    | zero =>
      by_cases b : B q
      · rw [untilChance_of_goal b, untilChance_of_goal b]; exact Rat.le_refl
      · rw [untilChance_zero, indicator_neg b]; exact M.chance_nonneg
  | succ last ih =>
    obtain ⟨last', rfl⟩ : ∃ k, last' = k + 1 := ⟨last' - 1, by omega⟩
    cases first <;> simp only [untilChance_zero_succ, untilChance_succ_succ] <;>
      exact advance_mono fun _ => ih (by omega)

theorem untilChance_next :
    M.untilChance (fun _ => True) B 1 1 q = M.chance 1 q fun run => B (run 1) :=
  congrArg _ (funext fun _ => propext ⟨fun ⟨i, _, _, b, _⟩ => (show i = 1 by omega) ▸ b,
    fun b => ⟨1, by omega, by omega, b, fun _ _ => trivial⟩⟩)

end Chain

end Bisimcert
