(** * Theorem 8: the thresholds for k = 2 and k = 3, for every n

    The paper's formulas are held against these in [Exactq.Claims]. *)

From Coq Require Import Reals Lia Lra.
From Exactq Require Import Throughput.Stability.
Open Scope R_scope.

Theorem constant_drift_k2 n : let x := INR n in
  constant_drift n 2 (x ^ 2 * (x - 1) / (2 * x ^ 2 - 2 * x + 1)).
Proof.
  intros x.
  exists (fun d z => match d, z with
                     | O, _ => -1
                     | _, O => 0
                     | _, _ => 2 * x - 1
                     end / (2 * x ^ 2 - 2 * x + 1)).
  intros [|[|d]] [|[|z]] H; try lia; cbn [Nat.leb INR]; fold x; field; nra.
Qed.

Lemma k3_denominator x :
  3 <= x -> 0 < 3 * x ^ 5 - 12 * x ^ 4 + 22 * x ^ 3 - 29 * x ^ 2 + 26 * x - 8.
Proof.
  (* In powers of x - 3 it has positive coefficients. *)
  intros H. pose proof (fun power => pow_le (x - 3) power ltac:(lra)) as Power.
  generalize (Power 2%nat) (Power 3%nat) (Power 4%nat) (Power 5%nat). lra.
Qed.

Theorem constant_drift_k3 n : let x := INR n in 3 <= x ->
  constant_drift n 3 (x * (x - 1) * (x - 2) * (x ^ 3 - x ^ 2 + x - 2)
                      / (3 * x ^ 5 - 12 * x ^ 4 + 22 * x ^ 3 - 29 * x ^ 2 + 26 * x - 8)).
Proof.
  intros x Positive%k3_denominator.
  exists (fun d z => match (d, z) with
                     | (0, _)%nat => -2 * (x ^ 3 + x ^ 2 - 4 * x + 4)
                     | (1, 0)%nat => 2 * (x ^ 3 - 5 * x ^ 2 + 5 * x - 2)
                     | (1, _)%nat => 6 * x ^ 2 * (x - 1) * (x - 2)
                     | (_, 0)%nat => 0
                     | (_, 1)%nat => 3 * x ^ 4 - 5 * x ^ 3 - 5 * x ^ 2 + 14 * x - 8
                     | _ => 2 * (3 * x - 2) * (x ^ 3 - 2 * x ^ 2 + 2 * x - 2)
                     end / (3 * x ^ 5 - 12 * x ^ 4 + 22 * x ^ 3 - 29 * x ^ 2 + 26 * x - 8)).
  intros [|[|[|d]]] [|[|[|z]]] H; try lia; cbn [Nat.leb INR]; fold x; field; lra.
Qed.
