// ideal.pm with one of N tags chosen at random for each message.
// Each rejected forgery rules one tag out.
dtmc
const int N;

module adversary
  forging : bool init false;
  [sign]   !forging -> 1/2 : (forging'=true) + 1/2 : true;
  [verify]  forging -> 1/2 : (forging'=false) + 1/2 : true;
endmodule

module mac
  signed : int init 0;
  rejected : [0..N-1] init 0;
  forged : bool init false;
  [sign]   !forged -> (signed'=signed+1);
  [verify] !forged -> 1/(N-rejected) : (forged'=true) + 1-1/(N-rejected) : (rejected'=rejected+1);
endmodule

label "alarm" = rejected > signed;
label "forged" = forged;
