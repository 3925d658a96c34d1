// Nine voters in a ring, who all reconsider at once. Every state leads to every state.
dtmc

const double copy;

module voter1
  v1 : [0..1];
  [round] true -> copy : (v1'=v9) + 1-copy : (v1'=1-v9);
endmodule

module voter2 = voter1 [v1=v2, v9=v1] endmodule
module voter3 = voter1 [v1=v3, v9=v2] endmodule
module voter4 = voter1 [v1=v4, v9=v3] endmodule
module voter5 = voter1 [v1=v5, v9=v4] endmodule
module voter6 = voter1 [v1=v6, v9=v5] endmodule
module voter7 = voter1 [v1=v7, v9=v6] endmodule
module voter8 = voter1 [v1=v8, v9=v7] endmodule
module voter9 = voter1 [v1=v9, v9=v8] endmodule

formula ayes = v1+v2+v3+v4+v5+v6+v7+v8+v9;
