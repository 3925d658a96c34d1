import Bisimcert.Meaning
