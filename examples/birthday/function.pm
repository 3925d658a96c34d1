// A random function with N outputs: "err" once two queries collide. A permutation is ../padlock/ideal.pm.
dtmc
const int N;
module oracle
  seen : [0..N] init 0;
  hit : bool init false;
  [] !hit & seen<N -> seen/N : (hit'=true) + 1-seen/N : (seen'=seen+1);
  [] !hit & seen=N -> (hit'=true);
  [] hit -> true;
endmodule
label "err" = hit;
