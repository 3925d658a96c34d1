import Bisimcert.Evaluate.Rounding

/-! # A certificate as it is written

The types of the section "Bytes" of `format.md`, in the same order. Nothing about them is assumed,
except that no number is negative. -/

namespace Bisimcert.Wire

structure Number where
  value : Rat
  nonneg : 0 ≤ value

instance : Inhabited Number := ⟨0, Rat.le_refl⟩

structure File where
  name : String
  sha256 : ByteArray

structure Constant where
  name : String
  value : String

structure Definition where
  declared : Bool
  expression : String

structure Source where
  files : List File
  constants : List Constant
  definitions : List Definition
  start : Option String
  repair : Option Number

inductive Domain where
  | boolean
  | integer (low : Int) (bits : Nat)

structure Variable where
  name : String
  domain : Domain

structure Transition where
  target : Nat
  probability : Nat

structure Fragment where
  source : Source
  variables : List Variable
  names : ByteArray
  labelSets : Array (List Nat)
  labels : Array Nat
  probabilities : Array Number
  rowLengths : Array Nat
  transitions : Array Transition

structure Weight where
  step : Nat
  h : Nat

structure Step where
  p : Nat
  q : Nat
  level : Level
  weights : List Weight
  deriving Inhabited

structure Table where
  numbers : Array Number
  steps : Array Step
  roots : List Nat

structure Cut where
  p : Nat
  q : Nat
  level : Nat
  qSet : List Nat
  nSet : List Nat

structure Coupling where
  level : Level
  table : Table
  errors : Array Nat

inductive Evidence where
  | bisimilar (matchTable : Table) (least : Option (List Cut)) (couplings : List Coupling)
  | refuted (cuts : List Cut)

structure Hop where
  left : Fragment
  right : Fragment
  roots : List (Nat × Nat)
  steps : Level
  delta : Number
  classes : Array Nat
  evidence : Evidence

inductive Query where
  | holds | probability | complement
  deriving DecidableEq

inductive Node where
  | true
  | label (l : Nat)
  | not
  | and
  | probability (strict : Bool) (threshold : Number)
  | next
  | until (first : Nat) (last : Level)

structure Evaluation where
  precision : Precision
  unrolling : Nat

inductive Premise where
  | assumed
  | checked (evaluation : Evaluation)
  | robust (evaluation : Evaluation)

structure Bound where
  name : String
  query : Query
  formula : List Node
  slack : Number
  power : Precision
  premise : Premise

structure Comparison where
  labels : List String
  hops : List Hop
  bounds : List Bound

end Bisimcert.Wire
