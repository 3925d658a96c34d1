import Bisimcert.Checker.Certificate
import Bisimcert.Checker.Rules

/-! # From bytes to a certificate

The theorem at the front door holds whatever this file returns, so nothing is proved here. -/

namespace Bisimcert.Checker

open Wire

/-- The big-endian number in `bytes[start:start + length]`. Halving keeps long ones fast. -/
def bigEndian (bytes : ByteArray) (start length : Nat) : Nat :=
  if length ≤ 7 then bytes.foldl (fun n b => n * 256 + b.toNat) 0 start (start + length)
  else
    let low := length / 2
    bigEndian bytes start (length - low) <<< (8 * low) + bigEndian bytes (start + length - low) low

namespace Decode

/-- Reads the file from a position, and moves that on. -/
abbrev Reader := ReaderT ByteArray (EStateM Failure Nat)

variable {α : Type}

def malformed : Reader α := throw (.rejected "encoding")

@[inline] def byte : Reader Nat := fun file position =>
  if h : position < file.size then .ok file[position].toNat (position + 1)
  else malformed file position

def remaining : Reader Nat := return (← read).size - (← get)

def take (length : Nat) : Reader ByteArray := do
  if (← remaining) < length then malformed
  let start ← getModify (· + length)
  return (← read).extract start (start + length)

def littleEndian : (length : Nat) → Reader Nat
  | 0 => return 0
  | length + 1 => return (← byte) + 256 * (← littleEndian length)

/-- An integer of `length` bytes, which must not fit a shorter form. -/
def wide (length smallest : Nat) : Reader Nat := do
  let n ← littleEndian length
  if n < smallest then malformed else return n

def u64 : Reader Nat := do
  let first ← byte
  if first ≤ 250 then return first
  match first with
  | 0xFB => wide 2 251
  | 0xFC => wide 4 (2 ^ 16)
  | 0xFD => wide 8 (2 ^ 32)
  | _ => malformed

def u32 : Reader Nat := do
  let n ← u64
  if n >>> 32 = 0 then return n else malformed

def bool : Reader Bool := do
  match ← byte with
  | 0 => return false
  | 1 => return true
  | _ => malformed

def option (item : Reader α) : Reader (Option α) := do
  if ← bool then some <$> item else return none

/-- Every item takes a byte, so a false count ends with the file, and allocates nothing. -/
@[specialize] def array (item : Reader α) : Reader (Array α) := do items (← u64) #[]
where
  @[specialize] items : Nat → Array α → Reader (Array α)
    | 0, done => return done
    | count + 1, done => do items count (done.push (← item))

@[inline] def list (item : Reader α) : Reader (List α) := Array.toList <$> array item

def bytes : Reader ByteArray := do take (← u64)

def text : Reader String := do (String.fromUTF8? (← bytes)).elim malformed pure

def natural : Reader Nat := do
  let digits ← bytes
  if digits[0]? = some 0 then malformed else return bigEndian digits 0 digits.size

def integer : Reader Int := do
  let negative ← bool
  let n ← natural
  if !negative then return n else if n = 0 then malformed else return -n

def number : Reader Number := do
  let numerator ← natural
  let denominator ← natural
  if nonzero : denominator = 0 then malformed
  else if reduced : numerator.gcd denominator = 1 then
    return ⟨⟨numerator, denominator, nonzero, reduced⟩, Rat.num_nonneg.1 (Int.natCast_nonneg _)⟩
  else throw (.rejected "lowest-terms")

def level : Reader Level := do
  match ← u32 with
  | 0 => .finite <$> u64
  | 1 => return .inf
  | _ => malformed

def source : Reader Source :=
  return {
    files := ← list do return ⟨← text, ← bytes⟩
    constants := ← list do return ⟨← text, ← text⟩
    definitions := ← list do return ⟨← bool, ← text⟩
    start := ← option text
    repair := ← option number }

def domain : Reader Domain := do
  match ← u32 with
  | 0 => return .boolean
  | 1 => return .integer (← integer) (← u32)
  | _ => malformed

def fragment : Reader Wire.Fragment :=
  return {
    source := ← source
    variables := ← list do return ⟨← text, ← domain⟩
    names := ← bytes
    labelSets := ← array (list u32)
    labels := ← array u32
    probabilities := ← array number
    rowLengths := ← array u32
    transitions := ← array do return ⟨← u32, ← u32⟩ }

def step : Reader Wire.Step :=
  return ⟨← u32, ← u32, ← level, ← list do return ⟨← u32, ← u32⟩⟩

def table : Reader Table := return ⟨← array number, ← array step, ← list u32⟩

def cut : Reader Cut := return ⟨← u32, ← u32, ← u64, ← list u32, ← list u32⟩

def coupling : Reader Wire.Coupling := return ⟨← level, ← table, ← array u32⟩

def evidence : Reader Evidence := do
  match ← u32 with
  | 0 => return .bisimilar (← table) (← option (list cut)) (← list coupling)
  | 1 => .refuted <$> list cut
  | _ => malformed

def hop : Reader Hop :=
  return {
    left := ← fragment
    right := ← fragment
    roots := ← list do return (← u32, ← u32)
    steps := ← level
    delta := ← number
    classes := ← array u32
    evidence := ← evidence }

def query : Reader Query := do
  match ← u32 with
  | 0 => return .holds
  | 1 => return .probability
  | 2 => return .complement
  | _ => malformed

def node : Reader Node := do
  match ← u32 with
  | 0 => return .true
  | 1 => .label <$> u32
  | 2 => return .not
  | 3 => return .and
  | 4 => return .probability (← bool) (← number)
  | 5 => return .next
  | 6 => return .until (← u64) (← level)
  | _ => malformed

def precision : Reader Precision := do
  match ← u32 with
  | 0 => return .exact
  | 1 => .bits <$> u32
  | _ => malformed

def evaluation : Reader Wire.Evaluation := return ⟨← precision, ← u64⟩

def premise : Reader Wire.Premise := do
  match ← u32 with
  | 0 => return .assumed
  | 1 => .checked <$> evaluation
  | 2 => .robust <$> evaluation
  | _ => malformed

def bound : Reader Wire.Bound :=
  return ⟨← text, ← query, ← list node, ← number, ← precision, ← premise⟩

def certificate : Reader Comparison := do
  match ← u32 with
  | 0 => return ⟨← list text, ← list hop, ← list bound⟩
  | 1 => throw (.declined "this checker does not read `Families` certificates")
  | _ => malformed

/-- The bytes that `rule` prescribes. -/
def literal (rule : String) (expected : ByteArray) : Reader Unit := do
  unless (← take (min expected.size (← remaining))).data = expected.data do throw (.rejected rule)

def file : Reader Comparison := do
  literal "magic" "bisimcert".toUTF8
  literal "version" ⟨#[1]⟩
  let comparison ← certificate
  if (← remaining) = 0 then return comparison else malformed

end Decode

def decode (bytes : ByteArray) : Check Comparison :=
  match Decode.file bytes 0 with
  | .ok comparison _ => .ok comparison
  | .error failure _ => .error failure

end Bisimcert.Checker
