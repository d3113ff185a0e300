(** * The six transitions of MDS-Reservation(1)

    Shah, Lee and Ramchandran list them in the proof of their Theorem 2. [Throughput.Transitions]
    derives them from the algorithm. This file holds definitions only. *)

From Coq Require Import Reals ZArith List Bool.
Import ListNotations.

(** A state (w, m): w jobs of the first waiting batch are in the buffer, of m in the system. *)
Definition state : Type := Z * Z.

Section Queue.
  Variables (n k : Z) (lambda mu : R).
  Local Open Scope Z_scope.

  Definition idle (w m : Z) : Z := if m <=? n - k then n - m else (n + w - m) mod k.

  Definition when (condition : bool) (target : state) (rate : R) : list (state * R) :=
    if condition then [(target, rate)] else [].

  Definition transitions '((w, m) : state) : list (state * R) :=
    let z := idle w m in
    let served (servers : Z) := (IZR servers * mu)%R in
    when (w =? 0) (Z.max 0 (m + k - n), m + k) lambda
    ++ when (negb (w =? 0)) (w, m + k) lambda
    ++ when (w =? 0) (w, m - 1) (served m)
    ++ when (negb (w =? 0)) (w, m - 1) (served (k - w - z))
    ++ when ((1 <? w) || (w =? 1) && (m <=? n + 1)) (w - 1, m - 1) (served (n - k + w))
    ++ when ((w =? 1) && (n + 1 <? m)) (Z.max 0 (k - z), m - 1) (served (n - k + w)).
End Queue.
