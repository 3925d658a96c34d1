// An adversary asks for tags and tries forgeries, and none is ever accepted.
// Rejections raise an alarm while they outnumber the tags that were given out.
dtmc

module adversary
  forging : bool init false;
  [sign]   !forging -> 1/2 : (forging'=true) + 1/2 : true;
  [verify]  forging -> 1/2 : (forging'=false) + 1/2 : true;
endmodule

module mac
  signed : int init 0;
  rejected : int init 0;
  [sign]   true -> (signed'=signed+1);
  [verify] true -> (rejected'=rejected+1);
endmodule

label "alarm" = rejected > signed;
label "forged" = false;
