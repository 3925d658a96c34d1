// ideal.pm with N nonces. The server never uses a nonce twice, so the intruder can rule out
// those of earlier sessions, as well as the wrong guesses of this one.
dtmc
const int N;
const int RETRIES = 3;

formula candidates = max(N - used - wrong, 1);

module server
  phase : [0..3] init 0;
  wrong : [0..RETRIES] init 0;
  used : [0..N] init 0;
  [challenge] phase=0 -> (phase'=1) & (wrong'=0);
  [answer]    phase=1 -> (phase'=3);
  [guess]     phase=1 -> 1/candidates : (phase'=3)
                       + 1-1/candidates : (wrong'=wrong+1) & (phase'=wrong+1=RETRIES ? 2 : 1);
  [] phase=2 -> 1/4 : (phase'=0) & (used'=min(used+1, N)) + 3/4 : true;
  [] phase=3 -> (phase'=0) & (used'=min(used+1, N));
endmodule

module client
  user : bool init true;
  [challenge] true -> 9/10 : (user'=true) + 1/10 : (user'=false);
  [answer] user -> true;
  [guess] !user -> true;
endmodule

label "locked" = phase=2;
label "intruder" = phase=3 & !user;
