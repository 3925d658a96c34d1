import Bisimcert.Evaluate.Evaluator
import Bisimcert.Theory.Until

/-! # The graph searches find where an unbounded until has probability 0 or 1 -/

namespace Bisimcert

variable {S : Type} {classes : Array Class} {M : Chain S} {classOf : S → Nat} {A B : Nat → Bool}

/-- The probability of an until between two sets of classes. -/
noncomputable abbrev Chain.classChance (M : Chain S) (classOf : S → Nat) (A B : Nat → Bool) :=
  M.untilChance (fun q => A (classOf q)) fun q => B (classOf q)

theorem Describes.never (d : Describes classes M classOf) (k : Nat) {q : S}
    (lt : classOf q < classes.size)
    (out : ¬(unboundedStart classes true A B).getD (classOf q) false) :
    M.classChance classOf A B 0 k q ≤ 0 := by
  simp only [unboundedStart, if_true, reach_iff] at out
  induction k generalizing q with
  | zero =>
    rw [Chain.classChance, Chain.untilChance_zero,
      indicator_neg fun b => out (.seed lt (by simp [b]))]
    exact Rat.le_refl
  | succ k ih =>
    have b : ¬B (classOf q) := fun b => out (.seed lt (by simp [b]))
    rw [Chain.classChance, Chain.untilChance_zero_succ, Chain.advance, if_neg b]
    split
    next a =>
      cases h : rowOf classes (classOf q) with
      | none => exact (out (.seed lt (by simp [a, h]))).elim
      | some row =>
        rw [← M.expect_const q 0]
        exact d.expect_mono h fun t x hx e => ih (e ▸ (d.entries h x hx).1) fun r =>
          out (.step h (by simp [a, b]) hx (e ▸ r))
    next => exact Rat.le_refl

/-- From the classes of `Sure` the goal can be reached, and `Sure` is left only through the goal. -/
private structure Trap (classes : Array Class) (A B : Nat → Bool) (Sure : Nat → Prop) : Prop where
  reaches : ∀ {c}, Sure c → Reaches classes (fun c => A c && !B c) B c
  closed : ∀ {c row}, Sure c → rowOf classes c = some row → (A c && !B c) →
    ∀ x ∈ row, x.1 < classes.size → Sure x.1

/-- Any common lower bound up to `1 - ε` on the classes of `Sure` improves by `gain` on those of
`Part`, given more time. -/
private def Gains (M : Chain S) (classOf : S → Nat) (A B : Nat → Bool) (Sure Part : Nat → Prop)
    (ε gain : Rat) : Prop :=
  ∀ bound k, bound ≤ 1 - ε → (∀ q, Sure (classOf q) → bound ≤ M.classChance classOf A B 0 k q) →
    ∃ k', k ≤ k' ∧ ∀ q, Sure (classOf q) → Part (classOf q) →
      bound + gain ≤ M.classChance classOf A B 0 k' q

variable {Sure : Nat → Prop} {ε : Rat}

/-- A class gains its share of what the next class on its way to the goal gains. -/
private theorem gains_at (d : Describes classes M classOf) (trap : Trap classes A B Sure)
    (hε : 0 < ε) {c : Nat} (path : Reaches classes (fun c => A c && !B c) B c) :
    ∃ gain, 0 < gain ∧ Gains M classOf A B Sure (· = c) ε gain := by
  induction path with
  | seed _ b =>
    refine ⟨ε, hε, fun bound k _ _ => ⟨k, Nat.le_refl k, fun q _ e => ?_⟩⟩
    rw [Chain.classChance, Chain.untilChance_of_goal (by rwa [e])]; grind
  | @step c row x h through mem _ ih =>
    by_cases inhabited : ∃ q, classOf q = c
    case neg =>
      exact ⟨ε, hε, fun _ k _ _ => ⟨k, Nat.le_refl k, fun q _ e => (inhabited ⟨q, e⟩).elim⟩⟩
    have ⟨gain, pos, gains⟩ := ih
    have share : 0 < x.2 := inhabited.elim fun _ e => (d.entries (e ▸ h) x mem).2
    refine ⟨gain * x.2, Rat.mul_pos pos share, fun bound k small before => ?_⟩
    have ⟨k', le, after⟩ := gains bound k small before
    refine ⟨k' + 1, by omega, fun q sure e => ?_⟩
    subst e
    have mean := d.expect_mono h (x := fun t => bound + gain * indicator (classOf t = x.1))
      (y := M.classChance classOf A B 0 k') fun t y hy e => by
        have sure := e ▸ trap.closed sure h through y hy (d.entries h y hy).1
        by_cases next : classOf t = x.1
        · simpa [next] using after t sure next
        · simpa [next, Rat.add_zero] using Rat.le_trans (before t sure) (M.untilChance_mono le)
    rw [expect_add, M.expect_const, expect_mul, d.expect_eq h fun a => indicator (a = x.1)] at mean
    have := Rat.mul_le_mul_of_nonneg_left (le_mass_of_mem (Q := (· = x.1)) (d.nonneg h) mem rfl)
      (Rat.le_of_lt pos)
    rw [Chain.classChance, Chain.untilChance_zero_succ, Chain.advance, if_neg (by grind),
      if_pos (by grind)]
    exact Rat.le_trans (Rat.add_le_add_left.2 this) mean

private theorem gains_below (d : Describes classes M classOf) (trap : Trap classes A B Sure)
    (hε : 0 < ε) (n : Nat) : ∃ gain, 0 < gain ∧ Gains M classOf A B Sure (· < n) ε gain := by
  induction n with
  | zero => exact ⟨ε, hε, fun _ k _ _ => ⟨k, Nat.le_refl k, nofun⟩⟩
  | succ n ih =>
    have ⟨g, pos, below⟩ := ih
    by_cases sure : Sure n
    case neg =>
      exact ⟨g, pos, fun bound k small before => (below bound k small before).imp fun _ h =>
        ⟨h.1, fun q s _ => h.2 q s (by grind)⟩⟩
    have ⟨g', pos', here⟩ := gains_at d trap hε (trap.reaches sure)
    refine ⟨min g g', by grind, fun bound k small before => ?_⟩
    have ⟨k₁, le, h₁⟩ := below bound k small before
    have ⟨k₂, _, h₂⟩ := here bound k small before
    refine ⟨k₁ + k₂, by omega, fun q s lt => ?_⟩
    rcases Nat.lt_succ_iff_lt_or_eq.1 lt with lt | e
    · exact Rat.le_trans (by grind) (Rat.le_trans (h₁ q s lt) (M.untilChance_mono (by omega)))
    · exact Rat.le_trans (by grind) (Rat.le_trans (h₂ q s e) (M.untilChance_mono (by omega)))

private theorem trap_almost_surely (d : Describes classes M classOf)
    (trap : Trap classes A B Sure) (hε : 0 < ε) :
    ∃ k, ∀ q, Sure (classOf q) → 1 - ε ≤ M.classChance classOf A B 0 k q := by
  have ⟨gain, pos, gains⟩ := gains_below d trap hε classes.size
  have climb (j : Nat) :
      ∃ k, ∀ q, Sure (classOf q) → min (1 - ε) (j * gain) ≤ M.classChance classOf A B 0 k q := by
    induction j with
    | zero => exact ⟨0, fun _ _ => Rat.le_trans (by grind) M.chance_nonneg⟩
    | succ j ih =>
      have ⟨k, before⟩ := ih
      exact (gains _ k (by grind) before).imp fun _ h q sure =>
        Rat.le_trans (by grind) (h.2 q sure (trap.reaches sure).lt)
  have ⟨j, large⟩ := exists_nat_gt ((1 - ε) / gain)
  rw [Rat.div_lt_iff pos] at large
  exact (climb j).imp fun _ h q sure => Rat.le_trans (by grind) (h q sure)

theorem Describes.almost_surely (d : Describes classes M classOf) (hε : 0 < ε) :
    ∃ k, ∀ q, (unboundedStart classes false A B).getD (classOf q) false →
      1 - ε ≤ M.classChance classOf A B 0 k q := by
  refine trap_almost_surely (Sure := fun c => (unboundedStart classes false A B).getD c false) d
    ?_ hε
  have sure (c : Nat) : (unboundedStart classes false A B).getD c false ↔ c < classes.size ∧
      ¬Reaches classes (fun c => A c && !B c)
        (fun c => !(reach classes (fun c => A c && !B c) B).getD c false) c := by
    rw [← reach_iff, unboundedStart, if_neg nofun, getD_tabulate]; grind
  simp only [sure]
  exact ⟨fun ⟨lt, out⟩ =>
      reach_iff.1 (Classical.byContradiction fun h => out (.seed lt (by grind))),
    fun ⟨_, out⟩ h through x hx lt => ⟨lt, fun r => out (.step h through hx r)⟩⟩

end Bisimcert
