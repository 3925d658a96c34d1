// Nine identical servers with short queues. Large, and highly symmetric.
dtmc

const double arrive;

module server1
  q1 : [0..3];
  [] true -> arrive : (q1'=min(q1+1, 3)) + 1-arrive : (q1'=max(q1-1, 0));
endmodule

module server2 = server1 [q1=q2] endmodule
module server3 = server1 [q1=q3] endmodule
module server4 = server1 [q1=q4] endmodule
module server5 = server1 [q1=q5] endmodule
module server6 = server1 [q1=q6] endmodule
module server7 = server1 [q1=q7] endmodule
module server8 = server1 [q1=q8] endmodule
module server9 = server1 [q1=q9] endmodule

formula waiting = q1+q2+q3+q4+q5+q6+q7+q8+q9;
