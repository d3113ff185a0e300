(** * Theorem 8: the thresholds for k = 2 and k = 3, for every n

    The paper's formulas are held against these in [Exactq.Claims]. *)

From Coq Require Import Reals ZArith List Lia Lra.
From Exactq Require Import Sums Throughput.Definitions Throughput.Phases.

(** Lists the phases and their moves, leaves the reals alone, and gives one goal for each. *)
Ltac each_phase :=
  intros; repeat (apply Forall_cons || apply Forall_nil);
  cbv - [Rplus Rminus Rmult Rdiv Ropp Rle IZR pow].

Ltac closed_move := (left; ring) || (right; split; [nra|tauto]).

Ltac nonnegative_product :=
  repeat apply Rmult_le_pos; try apply Rlt_le, Rinv_0_lt_compat; nra.

Theorem drift_threshold_k2 (n : Z) (mu : R) : (2 <= n)%Z -> 0 < mu ->
  let x := IZR n in
  drift_threshold n 2 mu (x ^ 2 * (x - 1) / (2 * x ^ 2 - 2 * x + 1) * mu).
Proof.
  intros Hn%IZR_le Hmu x. set (total := 2 * x ^ 2 - 2 * x + 1).
  assert (Htotal : 0 < total) by (unfold total, x; nra).
  apply drift_threshold_intro with
    (v := fun p => match p with
                   | (1, 0)%Z => x * (x - 1)
                   | (1, 1)%Z => x
                   | _ => (x - 1) * (x - 1)
                   end / total)
    (offset := fun p => match p with
                        | (1, 0)%Z => 0
                        | (1, 1)%Z => x ^ 2
                        | _ => x * (x - 1)
                        end / total);
    subst total x; [easy|each_phase..].
  all: first [closed_move | field; lra | nonnegative_product].
Qed.

Theorem drift_threshold_k3 (n : Z) (mu : R) : (3 <= n)%Z -> 0 < mu ->
  let x := IZR n in
  drift_threshold n 3 mu
    (x * (x - 1) * (x - 2) * (x ^ 3 - x ^ 2 + x - 2)
     / (3 * x ^ 5 - 12 * x ^ 4 + 22 * x ^ 3 - 29 * x ^ 2 + 26 * x - 8) * mu).
Proof.
  intros Hn%IZR_le Hmu x.
  set (total := 3 * x ^ 5 - 12 * x ^ 4 + 22 * x ^ 3 - 29 * x ^ 2 + 26 * x - 8).
  assert (Htotal : 0 < total).
  { assert (Hy : 0 <= x - 3) by (unfold x; lra).
    generalize (pow_le _ 2 Hy) (pow_le _ 3 Hy) (pow_le _ 4 Hy) (pow_le _ 5 Hy).
    unfold total. lra. }
  apply drift_threshold_intro with
    (v := fun p => match p with
                   | (1, 0)%Z => x * (x - 1) * (x - 2) * (x ^ 2 - 2 * x + 2)
                   | (1, 1)%Z => x * (x - 1) * (3 * x - 2)
                   | (1, 2)%Z => x * (x - 1) * (x - 2) * (3 * x - 2)
                   | (2, 0)%Z => x * (x - 2) * (x - 2) * (x + 1)
                   | (2, 1)%Z => x * (x - 1) * (x - 2) * (x - 2) * (x + 1)
                   | _ => (x - 1) * (x - 2) * (x - 2) * (x ^ 2 - 2 * x + 2)
                   end / total)
    (offset := fun p => match p with
                        | (1, 0)%Z => 0
                        | (1, 1)%Z => x * (x - 1) * (x ^ 3 - x ^ 2 + x - 2)
                        | (1, 2)%Z => 2 * x ^ 5 - 7 * x ^ 4 + 13 * x ^ 3 - 21 * x ^ 2 + 22 * x - 8
                        | (2, 0)%Z => 2 * x ^ 2 * (x - 1) * (x - 2)
                        | (2, 1)%Z => (x - 1) * (x - 2) * (x ^ 3 - x ^ 2 + 3 * x - 2)
                        | _ => 2 * (x - 1) ^ 2 * (x - 2) * (x ^ 2 + 2)
                        end / total);
    subst total x; [easy|each_phase..].
  all: first [closed_move | field; lra | nonnegative_product].
Qed.
