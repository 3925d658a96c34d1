import Bisimcert.Checker
import Bisimcert.Checker.Print

/-! # `bisimcert-lean`: runs `check` on files and prints its answers -/

open Bisimcert Checker

def usage : String := "\
Usage: bisimcert-lean [--fragments] CERT...

Checks each certificate and prints the claim that it proves, as one line of JSON.

  --fragments  also print the two fragments that the claim is about

Exit status, the highest over the files: 0 bisimilar, 1 not bisimilar, 2 bad usage or an
unreadable file, 3 declined, 4 rejected."

/-- Checks one file, and returns its exit status. -/
def checkFile (withFragments : Bool) (file : String) : IO UInt32 := do
  let report (fields : Print.Fields) :=
    IO.println (Print.object (("file", Print.quote file) :: fields))
  match ← (IO.FS.readBinFile file).toBaseIO with
  | .error error =>
    IO.eprintln s!"bisimcert-lean: cannot read {file}: {error}"
    return 2
  | .ok bytes =>
    match check bytes with
    | .ok claim =>
      report (Print.claim claim ++ if withFragments then Print.fragments claim else [])
      return if claim.verdict = .notBisimilar then 1 else 0
    | .error failure =>
      report (Print.failure failure)
      return if failure matches .declined _ then 3 else 4

def main (arguments : List String) : IO UInt32 := do
  let (options, files) := arguments.partition (·.startsWith "-")
  if options.contains "--help" ∨ options.contains "-h" then
    IO.println usage
    return 0
  if let some unknown := options.find? (· ≠ "--fragments") then
    IO.eprintln s!"bisimcert-lean: unknown option {unknown}\n\n{usage}"
    return 2
  if files.isEmpty then
    IO.eprintln usage
    return 2
  files.foldlM (init := 0) fun status file =>
    return max status (← checkFile (options.contains "--fragments") file)
