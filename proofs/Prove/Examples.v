(** * M/M/1, as [exactq prove] states and proves it *)

From Coq Require Import String Reals List.
From Exactq.Prove Require Import Tactics.
Import ListNotations.

Definition n := Var 0.
Definition mm1 := ctmc [Unbounded 0]
  [[ Command "" true [Constant 0 ~> [n ::= n + 1]];
     Command "" (n > 0) [Constant 1 ~> [n ::= n - 1]] ]].

Local Notation l := (X (C 0) (C 1)).
Local Notation u := (X (X (C 0) (C 1)) (C 0)).
Local Notation margin := (X (X (C 0) (C 1)) (C (-1))).
Definition levels := Layout 1 1 1 [(0, []); (1, [])]%Z.

Example mm1_mean : forall lambda mu, 0 < lambda -> 0 < mu -> lambda < mu ->
  let rho := lambda / mu in
  exists jobs, long_run_mean mm1 [lambda; mu] n jobs /\ 1 - rho <> 0 /\ jobs = rho / (1 - rho).
Proof.
  intros lambda mu ? ? H. rates [lambda; mu]. assume H (Frac margin (C 1)).
  derive [Quotient (Known margin) (Known u)]. define (Frac l u).
  by_potential (Frac l margin) [Frac l (C 1);
    Frac u (C 1)] levels [Product (Known (C 2)) (Known margin)]
    (Lyapunov (C 1) [scaled (-1) margin] [C 0; C 0])
    (Potential (scaled 2 margin) [C 0; X (C 0) (X (C 1) (C 1))]).
  conclude.
Qed.

Example mm1_capacity : forall mu, 0 < mu -> exists v, capacity mm1 [mu] v /\ v = mu.
Proof.
  intros mu ?. rates [mu].
  by_drift (Frac l (C 1)) [Frac l (C 1)] levels (@nil cone)
    (Lyapunov (C 1) [scaled (-1) margin] [C 0; C 0]) (integer 1) [C 0; l].
  conclude.
Qed.
