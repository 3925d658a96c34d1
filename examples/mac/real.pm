// random.pm with a hash of N values inside. Two messages with one hash have one tag,
// so a collision among the signed messages gives a forgery away.
dtmc
const int N;

formula collides = min(signed/N, 1);

module adversary
  forging : bool init false;
  [sign]   !forging -> 1/2 : (forging'=true) + 1/2 : true;
  [verify]  forging -> 1/2 : (forging'=false) + 1/2 : true;
endmodule

module mac
  signed : [0..N] init 0;
  rejected : [0..N-1] init 0;
  forged : bool init false;
  [sign]   !forged -> collides : (forged'=true) + 1-collides : (signed'=signed+1);
  [verify] !forged -> 1/(N-rejected) : (forged'=true) + 1-1/(N-rejected) : (rejected'=rejected+1);
endmodule

label "alarm" = rejected > signed;
label "forged" = forged;
