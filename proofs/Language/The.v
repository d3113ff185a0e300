(** "The real number such that ...".

    A stationary probability, an integral or a term of a recurrence need not
    exist, yet the claim language writes it as a number. [the] is sealed, so the
    one way to learn its value is to show that there is exactly one such number. *)

From Coq Require Import Reals.
From Coquelicot Require Import Coquelicot.

Lemma description :
  { the : (R -> Prop) -> R
  | forall (P : R -> Prop) v, P v -> (forall w, P w -> w = v) -> the P = v }.
Proof. exists (@iota R_CompleteSpace). intros P v Hv Unique. now apply (iota_unique P v). Qed.

Definition the : (R -> Prop) -> R := proj1_sig description.

Lemma the_eq (P : R -> Prop) v : P v -> (forall w, P w -> w = v) -> the P = v.
Proof. apply (proj2_sig description). Qed.
