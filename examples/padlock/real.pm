// A lock with N combinations, against an attacker who tries a new one at each step.
dtmc
const int N;
module lock
  tried : [0..N-1] init 0;
  open : bool init false;
  [] !open & tried<N-1 -> 1/(N-tried) : (open'=true) & (tried'=0) + 1-1/(N-tried) : (tried'=tried+1);
  [] !open & tried=N-1 -> (open'=true) & (tried'=0);
  [] open -> true;
endmodule
label "err" = open;
