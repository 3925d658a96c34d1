// A file of FRAMES frames crosses a lossy link. A frame is sent until it is acknowledged,
// and the transfer fails once one has been sent TRIES times in vain.
dtmc

const int FRAMES = 20;
const int TRIES = 3;
const double loss = 0.02;     // of a frame
const double ack_loss = 0.01; // of an acknowledgement

module sender
  frame : [0..FRAMES] init 0;
  tries : [0..TRIES] init 0;

  [send] frame<FRAMES & tries<TRIES -> (tries'=tries+1);
  [ack]  frame<FRAMES -> (frame'=frame+1) & (tries'=0);
endmodule

module channel
  // 0: idle, 1: carrying a frame, 2: carrying its acknowledgement
  wire : [0..2] init 0;

  [send] wire=0 -> 1-loss : (wire'=1) + loss : true;
  []     wire=1 -> 1-ack_loss : (wire'=2) + ack_loss : (wire'=0);
  [ack]  wire=2 -> (wire'=0);
endmodule

label "fail" = tries=TRIES & wire=0;
