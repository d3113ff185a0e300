(** The chain truncated at M jobs has a stationary distribution at every load,
    whose ratios are those of the infinite chain up to M - 2 jobs. *)

From Coq Require Import Reals List Bool Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Weight Bos.Stationary.
Open Scope R_scope.

Section Truncation.
Variables (r most : nat) (lambda mu : R).
Let q := bos r lambda mu.
Hypothesis Hq : well_formed q.

Theorem truncated_stable : stable (truncated q most).
Proof.
  apply stable_total; [exact Hq|]. eexists. apply (series_finite _ (S most)). intros n Hn.
  unfold mass. destruct (weight_past_limit (truncated q most) n) as [-> ->]; [|lra].
  now apply Nat.leb_gt.
Qed.

Lemma truncated_weight x : (jobs x + 2 <= most)%nat -> weight (truncated q most) x = weight q x.
Proof.
  assert (A : forall n, (n + 2 <= most)%nat -> admitted (truncated q most) n = admitted q n).
  { intros n H%Nat.leb_le. unfold admitted, fits. simpl. now rewrite H. }
  assert (W : forall n, (n + 2 <= most)%nat -> weights (truncated q most) n = weights q n).
  { induction n; intros H; [easy|]. cbn [weights]. unfold next_free, next_blocked.
    now rewrite IHn, !A by lia. }
  destruct x; intros H; unfold weight, weight_free, weight_blocked; now rewrite W.
Qed.

Lemma truncated_state x : is_state q x -> (jobs x <= most)%nat -> is_state (truncated q most) x.
Proof. unfold is_state, states_with, fits. simpl. now intros H ->%Nat.leb_le. Qed.

Lemma truncated_ratio pi x :
  stationary (truncated q most) pi -> is_state q x -> (jobs x + 2 <= most)%nat ->
  pi x / pi (Free 0) = weight q x.
Proof.
  intros H Hx Hm. rewrite <- truncated_weight by easy.
  apply stationary_ratio, truncated_state; auto. lia.
Qed.

Theorem truncation_keeps_ratios pi pi_most x :
  stationary q pi -> stationary (truncated q most) pi_most ->
  is_state q x -> (jobs x + 2 <= most)%nat ->
  pi_most x / pi_most (Free 0) = pi x / pi (Free 0).
Proof. intros. now rewrite (truncated_ratio pi_most), (stationary_ratio q Hq pi). Qed.

End Truncation.
