import Bisimcert.Theory.Bisimilar

/-! # Flows between two rows, and tables of match steps -/

namespace Bisimcert

variable {ι S : Type} {M : Chain S} {p q : S} {source target : ι → S} {flow : Weights ι}

/-- `flow` moves weight from the row of `p` to the row of `q`, along edges `ι`, and takes from no
successor more than it has. Its *loss* is `1 - total flow`. -/
structure IsFlow (M : Chain S) (p q : S) (source target : ι → S) (flow : Weights ι) : Prop where
  nonneg : Nonneg flow
  left : ∀ a, mass flow (source · = a) ≤ mass (M.row p) (· = a)
  right : ∀ b, mass flow (target · = b) ≤ mass (M.row q) (· = b)

/-- If `f` exceeds `g` by at most `e` along each edge, then its mean over the left row exceeds that
of `g` over the right row by at most the loss and the flow's sum of `e`. -/
theorem IsFlow.expect_le (h : IsFlow M p q source target flow) {f g : S → Rat} {e : ι → Rat}
    (hf : ∀ a, f a ≤ 1) (hg : ∀ b, 0 ≤ g b)
    (along : ∀ x ∈ flow, f (source x.1) ≤ g (target x.1) + e x.1) :
    expect (M.row p) f ≤ expect (M.row q) g + (1 - total flow + expect flow e) := by
  have left := expect_le_of_pointwise (w := push source flow) (v := M.row p) (f := fun a => 1 - f a)
    (fun a => by rw [mass_push]; exact h.left a) fun a => by have := hf a; grind
  have right := expect_le_of_pointwise (w := push target flow) (v := M.row q)
    (fun b => by rw [mass_push]; exact h.right b) hg
  have along := expect_mono (f := fun i => f (source i)) (g := fun i => g (target i) + e i)
    h.nonneg along
  simp only [expect_push, expect_sub, expect_add, M.expect_const] at left right along
  unfold total; grind

/-- The match rule: one flow gives both directions of the definition, for every set at once. -/
theorem IsFlow.bisimilar {n : Nat} {δ : Rat} (h : IsFlow M p q source target flow)
    (labels : M.labels p = M.labels q) (loss : 1 - total flow ≤ δ)
    (next : ∀ x ∈ flow, Bisimilar M n δ (source x.1) (target x.1)) :
    Bisimilar M (n + 1) δ p q := by
  refine .of_forward labels fun Q => ?_
  have := h.expect_le (f := fun a => indicator (Q a))
    (g := fun b => indicator (image (Bisimilar M n δ) Q b)) (e := fun _ => 0)
    (fun _ => indicator_le_one) (fun _ => indicator_nonneg) fun x hx => by
      rw [Rat.add_zero]; exact indicator_mono fun hQ => ⟨_, hQ, next x hx⟩
  rw [expect_const] at this
  unfold mass; grind

/-- What a match step or an error step asserts. Match steps ignore `error`. -/
structure Step (S : Type) where
  left : S
  right : S
  level : Level
  error : Rat

/-- The rule that match and error steps share: the labels agree, and unless the step is trivial, a
flow that meets `condition` leads to steps of `table` that are at most one level lower. -/
def Step.Justified (M : Chain S) (table : Step S → Prop) (step : Step S)
    (condition : Weights (Step S) → Prop) : Prop :=
  M.labels step.left = M.labels step.right ∧
    (step.left = step.right ∨ step.level ≤ .finite 1 ∨
      ∃ flow, IsFlow M step.left step.right Step.left Step.right flow ∧
        (∀ x ∈ flow, table x.1 ∧ step.level ≤ x.1.level + .finite 1) ∧ condition flow)

/-- Every step of `table` loses at most `δ`. -/
def MatchTable (M : Chain S) (δ : Rat) (table : Step S → Prop) : Prop :=
  ∀ step, table step → step.Justified M table fun flow => 1 - total flow ≤ δ

/-- The error of every step of `table` covers its loss and the errors that it leads to. -/
def ErrorTable (M : Chain S) (table : Step S → Prop) : Prop :=
  ∀ step, table step → 0 ≤ step.error ∧
    step.Justified M table fun flow => 1 - total flow + expect flow Step.error ≤ step.error

theorem MatchTable.bisimilar {δ : Rat} {table : Step S → Prop} (h : MatchTable M δ table)
    (hδ : 0 ≤ δ) {step : Step S} (mem : table step) :
    BisimilarUpTo M step.level δ step.left step.right := by
  intro n hn
  induction n generalizing step with
  | zero => trivial
  | succ n ih =>
    obtain ⟨labels, same | short | ⟨flow, isFlow, next, loss⟩⟩ := h step mem
    · exact same ▸ .refl hδ ..
    · exact (Bisimilar.one hδ labels).mono (Level.le_trans hn short) Rat.le_refl
    · refine isFlow.bisimilar labels loss fun x hx => ih (next x hx).1 ?_
      have := Level.le_trans hn (next x hx).2
      revert this; cases x.1.level <;> simp

end Bisimcert
