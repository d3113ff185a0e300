dtmc
const double p; const int top; const bool lazy;
module walk
  x : [0..top] init 2;
  [] x > 0 & x < top -> p : (x' = x + 1) + 1 - p : (x' = lazy ? x : x - 1);
  [] x = 0 | x = top -> true;
endmodule
label "won" = x = top;
rewards "steps" true : 1; endrewards
