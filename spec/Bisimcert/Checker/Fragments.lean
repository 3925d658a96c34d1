import Bisimcert.Checker.Collections
import Bisimcert.Checker.Decode
import Bisimcert.Fragment

/-! # The rules for a fragment, and the names of its states -/

namespace Bisimcert

namespace Wire

def Domain.bits : Domain → Nat
  | .boolean => 1
  | .integer _ bits => bits

def Domain.low : Domain → Int
  | .boolean => 0
  | .integer low _ => low

/-- The rows, each as long as `rowLengths` says. -/
def Fragment.rows (F : Fragment) : Array (Weights Nat) :=
  let entry (t : Transition) := (t.target, F.probabilities[t.probability]!.value)
  Prod.fst <| F.rowLengths.foldl (init := (#[], 0)) fun (rows, start) length =>
    (rows.push (F.transitions.foldr (entry · :: ·) [] (start + length) start), start + length)

/-- What the fragment says of its states. -/
def Fragment.meaning (F : Fragment) : Bisimcert.Fragment :=
  ⟨F.labels.zipWith (fun set row => ⟨F.labelSets[set]!, row⟩) F.rows⟩

end Wire

namespace Checker

def totalBits (domains : List Wire.Domain) : Nat := domains.foldr (·.bits + ·) 0

/-- The values in a name, from its lowest bits on. -/
def valuation : List Wire.Domain → Nat → List Int
  | [], _ => []
  | d :: domains, name => ((name % 2 ^ d.bits : Nat) + d.low) :: valuation domains (name >>> d.bits)

theorem valuation_injective {domains : List Wire.Domain} {a b : Nat}
    (ha : a >>> totalBits domains = 0) (hb : b >>> totalBits domains = 0)
    (same : valuation domains a = valuation domains b) : a = b := by
  induction domains generalizing a b with
  | nil => exact ha.trans hb.symm
  | cons d domains ih =>
    have ⟨low, high⟩ := List.cons.inj same
    have high := ih ((Nat.shiftRight_add ..).symm.trans ha) ((Nat.shiftRight_add ..).symm.trans hb)
      high
    have low : a % 2 ^ d.bits = b % 2 ^ d.bits := by omega
    rw [Nat.shiftRight_eq_div_pow, Nat.shiftRight_eq_div_pow] at high
    rw [← Nat.div_add_mod a (2 ^ d.bits), low, high, Nat.div_add_mod]

/-- A fragment with the names of its states, by which a composition recognises them. -/
structure Named where
  fragment : Fragment
  /-- The last one first. -/
  variables : List Wire.Variable
  names : Array Nat

def Named.valuation (F : Named) (s : Nat) : List Int :=
  Checker.valuation (F.variables.map (·.domain)) F.names[s]!

structure Named.Sound (F : Named) : Prop where
  wellFormed : F.fragment.WellFormed
  distinct : ∀ s < F.fragment.size, ∀ t < F.fragment.size, F.valuation s = F.valuation t → s = t

def checkSource (labelCount : Nat) (source : Wire.Source) : Check Unit := do
  require "length" (∀ file ∈ source.files, file.sha256.size = 32)
  require "order" (ascending (source.constants.map (·.name)))
  require "length" (source.definitions.length = labelCount)

/-- The rules without which `Wire.Fragment.meaning` would skip or invent something. -/
def checkLayout (labelCount : Nat) (F : Wire.Fragment) : Check Unit := do
  require "index" (∀ set ∈ F.labelSets, ∀ l ∈ set, l < labelCount)
  require "order" ((∀ set ∈ F.labelSets, ascending set) ∧ ascending F.labelSets.toList)
  require "index" (∀ set ∈ F.labels, set < F.labelSets.size)
  require "length" (F.rowLengths.size = F.labels.size)
  require "length" (F.rowLengths.foldl (· + ·) 0 = F.transitions.size)
  require "index" (∀ t ∈ F.transitions, t.probability < F.probabilities.size)
  require "positive" (∀ p ∈ F.probabilities, 0 < p.value)

def checkRow (size : Nat) (row : Weights Nat) : Check Unit := do
  require "index" (∀ x ∈ row, x.1 < size)
  require "positive" (∀ x ∈ row, 0 < x.2)
  require "order" (ascending (row.map (·.1)))
  require "row-sum" (row ≠ [] → sum row = 1)

def checkNames (bytes : ByteArray) (bits size : Nat) : Check (Array Nat) := do
  let width := (bits + 7) / 8
  require "length" (bytes.size = width * size)
  let names := (Array.range size).map fun s => bigEndian bytes (s * width) width
  require "order" (ascending names.toList)
  require "name" (∀ name ∈ names, name >>> bits = 0)
  return names

def checkFragment (labelCount : Nat) (wire : Wire.Fragment) : Check Named := do
  checkSource labelCount wire.source
  checkLayout labelCount wire
  let F := wire.meaning
  each (List.range F.size) fun s => checkRow F.size (F.row s)
  let variables := wire.variables.reverse
  return ⟨F, variables, ← checkNames wire.names (totalBits (variables.map (·.domain))) F.size⟩

theorem checkNames_sound {bytes : ByteArray} {bits size : Nat} {names : Array Nat}
    (h : checkNames bytes bits size = .ok names) :
    (∀ s < size, names[s]! >>> bits = 0) ∧ ∀ s t, s < t → t < size → names[s]! < names[t]! := by
  simp only [checkNames, bind_eq_ok, exists_unit, require_eq_ok, pure_eq_ok] at h
  obtain ⟨-, order, small, same⟩ := h
  obtain rfl : names.size = size := by simp [← same]
  rw [same] at order small
  have := List.pairwise_iff_getElem.1 (pairwise_of_ascending order)
  refine ⟨fun s hs => small _ (by simp [hs]), fun s t hs ht => ?_⟩
  simpa [ht, Nat.lt_trans hs ht] using this s t (Nat.lt_trans hs ht) ht hs

theorem checkFragment_sound {labelCount : Nat} {wire : Wire.Fragment} {F : Named}
    (h : checkFragment labelCount wire = .ok F) : F.Sound := by
  simp only [checkFragment, checkRow, bind_eq_ok, exists_unit, require_eq_ok, each_eq_ok,
    pure_eq_ok, List.mem_range, sum_eq] at h
  obtain ⟨-, -, rows, names, checked, rfl⟩ := h
  have ⟨small, order⟩ := checkNames_sound checked
  refine ⟨fun s hs => ?_, fun s hs t ht same => ?_⟩
  · have ⟨inside, positive, _, total⟩ := rows s hs
    exact ⟨fun x hx => ⟨inside x hx, positive x hx⟩, total⟩
  · have := valuation_injective (small s hs) (small t ht) same
    have := (order s t · ht); have := (order t s · hs)
    omega

end Checker

end Bisimcert
