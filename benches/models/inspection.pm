// A lot is inspected item by item, and the test sometimes misses a flaw. Deep, acyclic, and with little symmetry.
dtmc

const int LOT;
const int FLAWED;
const double miss;

module inspector
  drawn : [0..LOT];
  flawed : [0..FLAWED];
  found : [0..FLAWED];
  testing : bool;

  [] !testing & drawn<LOT ->
      (FLAWED-flawed)/(LOT-drawn) : (drawn'=drawn+1) & (flawed'=flawed+1) & (testing'=true)
    + 1-(FLAWED-flawed)/(LOT-drawn) : (drawn'=drawn+1);
  [] testing -> 1-miss : (found'=found+1) & (testing'=false) + miss : (testing'=false);
  [] !testing & drawn=LOT -> true;
endmodule
