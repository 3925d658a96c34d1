import Bisimcert.Theory.Sums

/-! # Hall's condition gives a flow

The proof takes the edges one at a time. It sends along an edge just enough to restore the condition
for the set that suffers most from its removal; submodularity shows that no other set breaks.
Sending adds a negative entry to both sides, so the weights here are signed, though no set has
negative mass. -/

namespace Bisimcert

variable {α β : Type} {μ : Weights α} {ν : Weights β} {δ : Rat}

private theorem mass_mono_signed (h : ∀ Q, 0 ≤ mass μ Q) {Q Q' : α → Prop}
    (sub : ∀ a, Q a → Q' a) : mass μ Q ≤ mass μ Q' := by
  have split := mass_or_add_mass_and (w := μ) (Q := Q) (Q' := fun a => Q' a ∧ ¬Q a)
  rw [mass_congr (Q' := Q') (by grind), mass_eq_zero (Q := fun a => Q a ∧ _) (by grind)] at split
  have := h fun a => Q' a ∧ ¬Q a
  grind

private theorem mass_insert_le (h : ∀ Q, 0 ≤ mass μ Q) {Q Q' : α → Prop} (a : α)
    (sub : ∀ x, Q x → Q' x ∨ x = a) : mass μ Q ≤ mass μ Q' + mass μ (· = a) := by
  have := mass_or_add_mass_and (w := μ) (Q := Q') (Q' := (· = a))
  have := mass_mono_signed h sub
  have := h fun x => Q' x ∧ x = a
  grind

private theorem mass_take_nonneg (h : ∀ Q, 0 ≤ mass μ Q) {a : α} {t : Rat}
    (ht : t ≤ mass μ (· = a)) (Q : α → Prop) : 0 ≤ mass ((a, -t) :: μ) Q := by
  by_cases ha : Q a
  · have := mass_mono_signed h (Q := (· = a)) (Q' := Q) fun _ e => e ▸ ha
    simp only [mass_cons, indicator_pos ha]; grind
  · simpa [ha, Rat.zero_add] using h Q

private theorem finitely_many_masses (μ : Weights α) : ∃ l : List Rat, ∀ Q, mass μ Q ∈ l := by
  induction μ with
  | nil => exact ⟨[0], by simp⟩
  | cons x μ ih =>
    have ⟨l, hl⟩ := ih
    refine ⟨l ++ l.map (x.2 + ·), fun Q => ?_⟩
    by_cases h : Q x.1
    · exact List.mem_append_right _ (List.mem_map.2 ⟨_, hl Q, by simp [h]⟩)
    · simp [h, Rat.zero_add, hl Q]

private theorem exists_least {ι : Type} (f : ι → Rat) (l : List Rat) (i : ι) :
    ∃ least, ∀ j, f j ∈ l → f least ≤ f j := by
  induction l with
  | nil => exact ⟨i, by simp⟩
  | cons x l ih =>
    have ⟨least, h⟩ := ih
    by_cases lower : ∃ j, f j = x ∧ x ≤ f least
    · exact lower.imp fun _ _ j _ => by have := h j; grind
    · exact ⟨least, fun j _ => by have := h j; grind⟩

/-- The neighbours of `Q` along `edges`. -/
private abbrev across (edges : List (α × β)) : (α → Prop) → β → Prop :=
  image fun a b => (a, b) ∈ edges

/-- By how much the neighbours of `Q` outweigh it. -/
private noncomputable def surplus (μ : Weights α) (ν : Weights β) (edges : List (α × β))
    (Q : α → Prop) : Rat := mass ν (across edges Q) - mass μ Q

private theorem exists_worst (μ : Weights α) (ν : Weights β) (edges : List (α × β)) :
    ∃ W, ∀ Q, surplus μ ν edges W ≤ surplus μ ν edges Q := by
  have ⟨l, hl⟩ := finitely_many_masses μ
  have ⟨m, hm⟩ := finitely_many_masses ν
  exact (exists_least (surplus μ ν edges) (m.flatMap fun y => l.map (y - ·)) fun _ => True).imp
    fun _ h Q => h Q (List.mem_flatMap.2 ⟨_, hm _, List.mem_map.2 ⟨_, hl Q, rfl⟩⟩)

private theorem surplus_submodular (hν : ∀ Q, 0 ≤ mass ν Q) (edges : List (α × β))
    (Q W : α → Prop) :
    surplus μ ν edges (fun a => Q a ∨ W a) + surplus μ ν edges (fun a => Q a ∧ W a)
      ≤ surplus μ ν edges Q + surplus μ ν edges W := by
  have := mass_or_add_mass_and (w := μ) (Q := Q) (Q' := W)
  have := mass_or_add_mass_and (w := ν) (Q := across edges Q) (Q' := across edges W)
  have := mass_mono_signed hν (Q := across edges fun a => Q a ∨ W a)
    (Q' := fun b => across edges Q b ∨ across edges W b)
    fun _ ⟨a, h, e⟩ => h.imp (⟨a, ·, e⟩) (⟨a, ·, e⟩)
  have := mass_mono_signed hν (Q := across edges fun a => Q a ∧ W a)
    (Q' := fun b => across edges Q b ∧ across edges W b)
    fun _ ⟨a, h, e⟩ => ⟨⟨a, h.1, e⟩, ⟨a, h.2, e⟩⟩
  unfold surplus; grind

/-- Some amount `t` can be sent along `(a, b)` so that the other edges meet Hall's condition. -/
private theorem exists_amount (hμ : ∀ Q, 0 ≤ mass μ Q) (hν : ∀ Q, 0 ≤ mass ν Q) {a : α} {b : β}
    {edges : List (α × β)} (hall : ∀ Q, 0 ≤ surplus μ ν ((a, b) :: edges) Q + δ) :
    ∃ t, 0 ≤ t ∧ t ≤ mass μ (· = a) ∧ t ≤ mass ν (· = b) ∧
      ∀ Q, 0 ≤ surplus ((a, -t) :: μ) ((b, -t) :: ν) edges Q + δ := by
  have across_cons (Q : α → Prop) (y : β) :
      across ((a, b) :: edges) Q y → across edges Q y ∨ Q a ∧ y = b := by
    simp only [across, image]; grind
  have unharmed (Q : α → Prop) (h : Q a → across edges Q b) : 0 ≤ surplus μ ν edges Q + δ := by
    have := hall Q
    have := mass_mono_signed hν (Q' := across edges Q) fun y hy =>
      (across_cons Q y hy).elim id fun ⟨ha, e⟩ => e ▸ h ha
    unfold surplus at *; grind
  have sent (t : Rat) (Q : α → Prop) : surplus ((a, -t) :: μ) ((b, -t) :: ν) edges Q
      = surplus μ ν edges Q + t * indicator (Q a) - t * indicator (across edges Q b) := by
    simp only [surplus, mass_cons]; grind
  have ⟨W, worst⟩ := exists_worst μ ν edges
  by_cases harmed : 0 ≤ surplus μ ν edges W + δ
  · exact ⟨0, Rat.le_refl, hμ _, hν _, fun Q => by have := worst Q; rw [sent]; grind⟩
  refine ⟨-(surplus μ ν edges W + δ), by grind, ?_, ?_, fun Q => ?_⟩
  · have := unharmed (fun x => W x ∧ x ≠ a) fun h => (h.2 rfl).elim
    have := mass_insert_le hμ (Q := W) (Q' := fun x => W x ∧ x ≠ a) a (by grind)
    have := mass_mono_signed hν (Q := across edges fun x => W x ∧ x ≠ a) (Q' := across edges W)
      fun _ ⟨x, h, e⟩ => ⟨x, h.1, e⟩
    unfold surplus at *; grind
  · have := hall W
    have := mass_insert_le hν b fun y hy => (across_cons W y hy).imp id And.right
    unfold surplus at *; grind
  · rw [sent]
    by_cases ha : Q a <;> by_cases hb : across edges Q b <;>
      simp only [ha, hb, indicator_true, indicator_false]
    · have := unharmed Q fun _ => hb; grind
    · have := worst Q; grind
    · have := unharmed (fun x => Q x ∨ W x) fun _ => hb.imp fun _ h => ⟨.inl h.1, h.2⟩
      have := unharmed (fun x => Q x ∧ W x) fun h => (ha h.1).elim
      have := surplus_submodular (μ := μ) hν edges Q W
      grind
    · have := unharmed Q fun h => (ha h).elim; grind

private theorem exists_flow_along (edges : List (α × β)) (hμ : ∀ Q, 0 ≤ mass μ Q)
    (hν : ∀ Q, 0 ≤ mass ν Q) (hall : ∀ Q, 0 ≤ surplus μ ν edges Q + δ) :
    ∃ flow : Weights (α × β), (∀ x ∈ flow, 0 ≤ x.2 ∧ x.1 ∈ edges) ∧
      (∀ Q : α → Prop, mass flow (Q ·.1) ≤ mass μ Q) ∧
      (∀ Q : β → Prop, mass flow (Q ·.2) ≤ mass ν Q) ∧ total μ ≤ total flow + δ := by
  induction edges generalizing μ ν with
  | nil =>
    refine ⟨[], by simp, hμ, hν, ?_⟩
    have := hall fun _ => True
    rw [surplus, mass_eq_zero (by simp [image]), mass_eq_total fun _ _ => trivial] at this
    show total μ ≤ 0 + δ
    grind
  | cons edge edges ih =>
    have ⟨t, nonneg, ha, hb, hall⟩ := exists_amount (a := edge.1) (b := edge.2) hμ hν hall
    have ⟨flow, along, left, right, loss⟩ :=
      ih (mass_take_nonneg hμ ha) (mass_take_nonneg hν hb) hall
    refine ⟨(edge, t) :: flow, List.forall_mem_cons.2 ⟨⟨nonneg, .head _⟩, fun x hx =>
      (along x hx).imp id (.tail _)⟩, fun Q => ?_, fun Q => ?_, ?_⟩
    · have := left Q; simp only [mass_cons] at *; grind
    · have := right Q; simp only [mass_cons] at *; grind
    · simp only [total, expect_cons] at *; grind

/-- If no set outweighs its image under `R` by more than `δ`, then some flow along `R` carries all
of `μ` but `δ` into `ν`. -/
theorem exists_flow {R : α → β → Prop} (hμ : Nonneg μ) (hν : Nonneg ν)
    (hall : ∀ Q, mass μ Q ≤ mass ν (image R Q) + δ) :
    ∃ flow : Weights (α × β), Nonneg flow ∧ (∀ x ∈ flow, R x.1.1 x.1.2) ∧
      (∀ Q : α → Prop, mass flow (Q ·.1) ≤ mass μ Q) ∧
      (∀ Q : β → Prop, mass flow (Q ·.2) ≤ mass ν Q) ∧ total μ ≤ total flow + δ := by
  classical
  let edges := (μ.flatMap fun x => ν.map fun y => (x.1, y.1)).filter fun e => R e.1 e.2
  have ⟨flow, along, rest⟩ := exists_flow_along (δ := δ) edges (fun _ => mass_nonneg hμ)
    (fun _ => mass_nonneg hν) fun Q => by
      let listed (a : α) := Q a ∧ ∃ x ∈ μ, x.1 = a
      have := hall listed
      have : mass μ Q ≤ mass μ listed := mass_mono hμ fun x hx h => ⟨h, x, hx, rfl⟩
      have : mass ν (image R listed) ≤ mass ν (across edges Q) :=
        mass_mono hν fun y hy ⟨a, ⟨h, x, hx, e⟩, r⟩ => ⟨a, h, List.mem_filter.2
          ⟨List.mem_flatMap.2 ⟨x, hx, List.mem_map.2 ⟨y, hy, e ▸ rfl⟩⟩, decide_eq_true r⟩⟩
      unfold surplus; grind
  exact ⟨flow, fun x hx => (along x hx).1,
    fun x hx => of_decide_eq_true (List.mem_filter.1 (along x hx).2).2, rest⟩

end Bisimcert
