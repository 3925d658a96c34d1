import Bisimcert.Evaluate.Classes

/-! # Backward graph search, in linear time -/

namespace Bisimcert

/-- The least set of classes that holds `seed`, and every class in `through` with a successor in
the set. -/
inductive Reaches (classes : Array Class) (through seed : Nat → Bool) : Nat → Prop
  | seed {c} : c < classes.size → seed c → Reaches classes through seed c
  | step {c row x} : rowOf classes c = some row → through c → x ∈ row →
    Reaches classes through seed x.1 → Reaches classes through seed c

theorem lt_of_rowOf {classes : Array Class} {c : Nat} {row : Weights Nat}
    (h : rowOf classes c = some row) : c < classes.size :=
  have ⟨_, hc, _⟩ := Option.bind_eq_some_iff.1 h
  (Array.getElem?_eq_some_iff.1 hc).1

theorem Reaches.lt {classes : Array Class} {through seed : Nat → Bool} {c : Nat} :
    Reaches classes through seed c → c < classes.size
  | .seed h _ => h
  | .step h .. => lt_of_rowOf h

/-- The pairs of a class in `through` and a successor of it. -/
def edges (classes : Array Class) (through : Nat → Bool) : List (Nat × Nat) :=
  (List.range classes.size).flatMap fun c =>
    if through c then ((rowOf classes c).getD []).map fun x => (c, x.1) else []

private theorem mem_edges {classes : Array Class} {through : Nat → Bool} {c a : Nat} :
    (c, a) ∈ edges classes through ↔
      ∃ row x, rowOf classes c = some row ∧ through c ∧ x ∈ row ∧ x.1 = a := by
  simp only [edges, List.mem_flatMap, List.mem_range, List.mem_ite_nil_right, List.mem_map,
    Prod.mk.injEq]
  constructor
  · rintro ⟨_, -, t, x, mem, rfl, e⟩
    revert mem
    cases rowOf classes _ with
    | none => nofun
    | some row => exact fun mem => ⟨row, x, rfl, t, mem, e⟩
  · exact fun ⟨_, x, h, t, mem, e⟩ => ⟨c, lt_of_rowOf h, t, x, h ▸ mem, rfl, e⟩

def predecessors (n : Nat) (edges : List (Nat × Nat)) : Array (List Nat) :=
  edges.foldr (fun edge lists => lists.modify edge.2 (edge.1 :: ·)) (.replicate n [])

private theorem predecessors_spec {n a : Nat} (h : a < n) (edges : List (Nat × Nat)) :
    ∃ list, (predecessors n edges)[a]? = some list ∧ ∀ c, c ∈ list ↔ (c, a) ∈ edges := by
  induction edges with
  | nil => simp [predecessors, h]
  | cons edge edges ih =>
    have ⟨list, get, mem⟩ := ih
    rw [predecessors] at get
    rw [predecessors, List.foldr_cons, Array.getElem?_modify, get]
    split <;> refine ⟨_, rfl, ?_⟩ <;> grind

/-- Marks everything on the stack, and all that leads to it. -/
def search (before : Array (List Nat)) (marked : Array Bool) : List Nat → Array Bool
  | [] => marked
  | c :: stack =>
    if h : marked[c]? = some false then
      search before (marked.set c true (Array.getElem?_eq_some_iff.1 h).1)
        (before.getD c [] ++ stack)
    else search before marked stack
termination_by stack => (marked.count false, stack.length)
decreasing_by
  · have ⟨lt, get⟩ := Array.getElem?_eq_some_iff.1 h
    have : 0 < marked.count false := Array.count_pos_iff.2 (get ▸ Array.getElem_mem lt)
    exact .left _ _ (by simp [Array.count_set, get]; omega)
  · exact .right _ (Nat.lt_succ_self _)

private theorem search_least {before : Array (List Nat)} {P : Nat → Prop}
    (closed : ∀ a, P a → ∀ c ∈ before.getD a [], P c) (marked : Array Bool) (stack : List Nat)
    (start : ∀ c, marked[c]? = some true ∨ c ∈ stack → P c) (c : Nat) :
    (search before marked stack)[c]? = some true → P c := by
  fun_induction search before marked stack with
  | case1 => exact fun h => start c (.inl h)
  | case2 marked a stack h ih =>
    refine ih fun c => ?_
    have := closed a (start a (.inr (.head _))) c
    have := start c
    grind
  | case3 _ _ _ _ ih => exact ih fun c h => start c (h.imp id (.tail _))

/-- The search leaves no class unmarked that was waiting, or that leads to one it marked. -/
private theorem search_closed (before : Array (List Nat)) (marked : Array Bool) (stack : List Nat)
    (c : Nat) (unmarked : (search before marked stack)[c]? = some false) :
    marked[c]? = some false ∧ c ∉ stack ∧
      ∀ a, marked[a]? = some false → c ∈ before.getD a [] →
        (search before marked stack)[a]? = some false := by
  fun_induction search before marked stack with
  | case1 => exact ⟨unmarked, nofun, fun _ h _ => h⟩
  | case2 marked b stack h ih =>
    have ⟨was, waiting, leads⟩ := ih unmarked
    refine ⟨by grind, by grind, fun a ha mem => leads a ?_ mem⟩
    have : b ≠ a := fun e => waiting (List.mem_append_left _ (e ▸ mem))
    rwa [Array.getElem?_set_ne _ this]
  | case3 _ _ _ h ih =>
    have ⟨was, waiting, leads⟩ := ih unmarked
    exact ⟨was, by grind, leads⟩

private theorem size_search (before : Array (List Nat)) (marked : Array Bool) (stack : List Nat) :
    (search before marked stack).size = marked.size := by
  fun_induction search before marked stack <;> simp_all

/-- The format's `reach`. -/
def reach (classes : Array Class) (through seed : Nat → Bool) : Array Bool :=
  search (predecessors classes.size (edges classes through)) (.replicate classes.size false)
    ((List.range classes.size).filter seed)

theorem reach_iff {classes : Array Class} {through seed : Nat → Bool} {c : Nat} :
    (reach classes through seed).getD c false ↔ Reaches classes through seed c := by
  have before {a : Nat} (h : a < classes.size) (c : Nat) :
      c ∈ (predecessors classes.size (edges classes through)).getD a [] ↔
        (c, a) ∈ edges classes through := by
    have ⟨_, get, mem⟩ := predecessors_spec h (edges classes through)
    simp [get, mem]
  have size : (reach classes through seed).size = classes.size := by simp [reach, size_search]
  rw [Array.getD_eq_getD_getElem?]
  constructor
  · intro h
    refine search_least (fun a ha c hc => ?_) _ _ ?_ c
      (show (reach classes through seed)[c]? = some true by grind)
    · have ⟨_, _, row, t, mem, e⟩ := mem_edges.1 ((before ha.lt c).1 hc)
      exact .step row t mem (e ▸ ha)
    · rintro c (h | h)
      · grind
      · have ⟨lt, h⟩ := List.mem_filter.1 h
        exact .seed (List.mem_range.1 lt) h
  · intro h
    suffices (reach classes through seed)[c]? ≠ some false by have := h.lt; grind
    intro unmarked
    induction h with
    | seed lt h => exact (search_closed _ _ _ _ unmarked).2.1 (by simp [lt, h])
    | step row t mem h ih =>
      exact ih ((search_closed _ _ _ _ unmarked).2.2 _ (by simp [h.lt])
        ((before h.lt _).2 (mem_edges.2 ⟨_, _, row, t, mem, rfl⟩)))

end Bisimcert
