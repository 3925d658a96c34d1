// A server sends a fresh nonce, and locks the account for a while after three wrong answers.
// Here the nonce cannot be guessed. real.pm is the same system with N nonces.
dtmc
const int RETRIES = 3;

module server
  // 0: idle, 1: waiting for the answer, 2: locked, 3: logged in
  phase : [0..3] init 0;
  wrong : [0..RETRIES] init 0;
  [challenge] phase=0 -> (phase'=1) & (wrong'=0);
  [answer]    phase=1 -> (phase'=3);
  [guess]     phase=1 -> (wrong'=wrong+1) & (phase'=wrong+1=RETRIES ? 2 : 1);
  [] phase=2 -> 1/4 : (phase'=0) + 3/4 : true;
  [] phase=3 -> (phase'=0);
endmodule

module client
  // Whether the user is at the other end, or an intruder.
  user : bool init true;
  [challenge] true -> 9/10 : (user'=true) + 1/10 : (user'=false);
  [answer] user -> true;
  [guess] !user -> true;
endmodule

label "locked" = phase=2;
label "intruder" = phase=3 & !user;
