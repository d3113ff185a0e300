(** The printed recurrences of Theorem 1(b) give the chain's weights at every
    load, and the printed pi_0 is one over their total. *)

From Coq Require Import Reals Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Weight Bos.Stationary Bos.Capacity.
From Exactq Require Import Language.Terms Language.Numbers Generated.Huang.
Open Scope R_scope.

Lemma whole_INR n : whole (INR n).
Proof. now exists n. Qed.

Lemma two_step_sequence (first second : R) (next : nat -> R -> R -> R) :
  exists u, u 0%nat = first /\ u 1%nat = second /\ forall n, u (S (S n)) = next n (u n) (u (S n)).
Proof.
  set (pairs := nat_rect _ (first, second) (fun n u => (snd u, next n (fst u) (snd u)))).
  now exists (fun n => fst (pairs n)).
Qed.

Section Recurrences.
Variables (r : nat) (lambda mu : R).
Hypothesis Hr : (2 <= r)%nat.
Hypothesis Hlambda : 0 < lambda.
Hypothesis Hmu : 0 < mu.
Notation q := (bos r lambda mu).
Notation p := (weight_free q).
Notation g := (weight_blocked q).

Lemma bos_well_formed : well_formed q.
Proof. repeat split; simpl; auto with arith. Qed.

Let Hq := bos_well_formed.
Let Two : 2 <= INR r := le_INR 2 r Hr.

Lemma below_unblocked n : (n < 2 * r)%nat -> can_block q n = false.
Proof. intros. destruct (can_block_spec q n); simpl in *; easy || lia. Qed.

Lemma even_blocks m : can_block q (2 * r + 2 * m) = true.
Proof. destruct (can_block_spec q (2 * r + 2 * m)); simpl in *; easy || lia. Qed.

Lemma odd_unblocked m : can_block q (2 * r + 2 * m + 1) = false.
Proof. destruct (can_block_spec q (2 * r + 2 * m + 1)); simpl in *; easy || lia. Qed.

(** * Below 2r jobs *)

Lemma low_cut n : (S n < 2 * r)%nat -> p (S n) = lambda / (INR (S n) * mu) * (p n + before p n).
Proof.
  intros H. pose proof (pos_INR n). generalize (weight_cut q Hq (S n)).
  unfold cut, arriving, passing. rewrite busy_low by (simpl; lia).
  destruct n; cbn [before]; rewrite !always_admitted, !weight_blocked_off
    by (easy || (apply below_unblocked; lia)); cbn [Chain.lambda Chain.mu bos]; intros Cut.
  all: rewrite (S_INR _) in Cut |- *; field_simplify_eq; lra.
Qed.

Lemma a_solvable : exists u, a_equations lambda mu u.
Proof.
  destruct (two_step_sequence 1 (lambda / mu * 1)
              (fun n x y => lambda / (INR (S (S n)) * mu) * (y + x))) as (u & U0 & U1 & U).
  exists (fun l => u (to_nat l)). intros l [n ->]. rewrite (to_nat_eq _ n) by easy.
  destruct n as [|[|n]].
  - now rewrite if_equal.
  - rewrite if_unequal, if_equal, (to_nat_eq 0 0), U0 by (simpl; lra). exact U1.
  - pose proof (pos_INR n).
    now rewrite !if_unequal, (to_nat_eq _ (S n)), (to_nat_eq _ n) by (to_reals; lra).
Qed.

Lemma a_determined u n : a_equations lambda mu u -> (n < 2 * r)%nat -> u (INR n) = p n.
Proof.
  intros U. assert (U0 : u 0 = 1) by now rewrite (U 0 (whole_INR 0)), if_equal.
  induction n as [| |n IH IH'] using two_step_induction; intros H; [exact U0|..];
    rewrite (U _ (whole_INR _)), low_cut by easy; cbn [before].
  - rewrite if_unequal, if_equal, U0 by (simpl; lra). change (p 0) with 1. simpl. field. lra.
  - pose proof (pos_INR n). rewrite !if_unequal, <- IH, <- IH' by (lia || (to_reals; lra)).
    do 3 f_equal; to_reals; lra.
Qed.

Theorem a_weight l n : l = INR n -> (n < 2 * r)%nat -> a lambda mu l = p n.
Proof.
  intros -> H. apply the_eq.
  - destruct a_solvable as [u U]. exists u. auto using a_determined.
  - intros v (u & U & <-). now apply a_determined.
Qed.

Lemma a_last : a lambda mu (2 * INR r - 1) = p (1 + (2 * r - 2)).
Proof. apply a_weight; [to_reals; lra | lia]. Qed.

Lemma a_last_but_one : a lambda mu (2 * INR r - 2) = p (2 * r - 2).
Proof. apply a_weight; [to_reals; lra | lia]. Qed.

(** * From 2r jobs on *)

Lemma gamma_signs : 0 < gamma_p lambda mu (INR r) /\ gamma_g lambda mu (INR r) < 0.
Proof.
  set (c := 2 * INR r). assert (4 <= c) by (unfold c; lra).
  assert (0 < c * (lambda + (c - 1) * mu) /\ 0 < c * mu) by (split; apply Rmult_lt_0_compat; nra).
  assert (0 < (c - 1) * (lambda + (c - 1) * mu)) by (apply Rmult_lt_0_compat; nra).
  assert (0 < (c - 1) * (lambda + c * mu) / c) by (apply Rdiv_lt_0_compat; nra).
  replace (gamma_p _ _ _) with (c * (lambda + (c - 1) * mu) + lambda + c * mu)
    by (unfold gamma_p, c; field; lra).
  replace (gamma_g _ _ _)
    with (- ((c - 1) * (lambda + c * mu) / c) - (c - 1) * (lambda + (c - 1) * mu))
    by (unfold gamma_g, c; field; lra).
  lra.
Qed.

(** One step of the printed recurrences, for either kind of even state. *)
Let step (gamma beta : R -> R -> R -> R) (k : nat) : R :=
  1 / gamma lambda mu (INR r) *
  (beta lambda mu (INR r) * (p k + g k + p (1 + k))
   + lambda * p k - (2 * INR r - 1) * lambda * g k).

Lemma weights_step k :
  can_block q (2 + k) = true ->
  p (2 + k) = step gamma_p beta_p k /\ g (2 + k) = step gamma_g beta_g k /\
  p (3 + k) = lambda / (2 * INR r * mu) * (p (2 + k) + g (2 + k) + p (1 + k)).
Proof.
  intros (P & G & Odd & _)%(level_equations q Hq eq_refl). destruct gamma_signs.
  assert (Solve : forall gamma x y, gamma <> 0 -> gamma * x = y -> x = 1 / gamma * y).
  { intros gamma x y ? <-. now field. }
  unfold step. rewrite P, G, Odd, servers_eq. cbn [Chain.r Chain.lambda Chain.mu bos shape].
  repeat split; [apply Solve; [lra|].. |];
    unfold gamma_p, gamma_g, beta_p, beta_g; field; lra.
Qed.

(** 2r + 2m - 2 *)
Let lower (m : R) : nat := (2 * r - 2 + 2 * to_nat m)%nat.

Lemma lower_INR m : lower (INR m) = (2 * r - 2 + 2 * m)%nat.
Proof. unfold lower. now rewrite (to_nat_eq _ m). Qed.

Lemma index_before m : INR (S m) - 1 = INR m.
Proof. to_reals. lra. Qed.

Ltac at_index := first [rewrite !if_equal by easy | rewrite !if_unequal by now apply not_0_INR].

Lemma weights_solve :
  a_p_equations lambda mu (INR r)
    (fun m => p (2 + lower m)) (fun m => g (2 + lower m)) (fun m => p (1 + lower m)).
Proof.
  assert (Blocks : forall m, can_block q (2 + lower m) = true).
  { intros m. rewrite <- (even_blocks (to_nat m)). f_equal. unfold lower. lia. }
  assert (First : lower (INR 0) = (2 * r - 2)%nat) by (rewrite lower_INR; lia).
  assert (Next : forall m, lower (INR (S m)) = (2 + lower (INR m))%nat).
  { intros m. rewrite !lower_INR. lia. }
  assert (Off : g (2 * r - 2) = 0) by (apply weight_blocked_off, below_unblocked; lia).
  pose proof (fun m => weights_step _ (Blocks m)) as Step.
  unfold a_p_equations. rewrite a_last, a_last_but_one.
  repeat split; intros m [[|n] ->]; at_index; rewrite ?index_before.
  - destruct (Step (INR 0)) as (-> & _). unfold step. rewrite First, Off. ring.
  - destruct (Step (INR (S n))) as (-> & _). now rewrite Next.
  - destruct (Step (INR 0)) as (_ & -> & _). unfold step. rewrite First, Off. ring.
  - destruct (Step (INR (S n))) as (_ & -> & _). now rewrite Next.
  - now rewrite First.
  - rewrite Next. apply Step.
Qed.

Lemma solutions_agree x y z x' y' z' m :
  a_p_equations lambda mu (INR r) x y z -> a_p_equations lambda mu (INR r) x' y' z' ->
  x (INR m) = x' (INR m) /\ y (INR m) = y' (INR m) /\ z (INR m) = z' (INR m).
Proof.
  intros (X & Y & Z) (X' & Y' & Z'). induction m as [|m (IX & IY & IZ)].
  - pose proof (whole_INR 0) as W.
    rewrite (X _ W), (Y _ W), (Z _ W), (X' _ W), (Y' _ W), (Z' _ W). now at_index.
  - pose proof (whole_INR (S m)) as W. assert (Odd : z (INR (S m)) = z' (INR (S m))).
    { rewrite (Z _ W), (Z' _ W). at_index. now rewrite index_before, IX, IY, IZ. }
    rewrite (X _ W), (Y _ W), (X' _ W), (Y' _ W). at_index. now rewrite index_before, IX, IY, Odd.
Qed.

Lemma sequences_weight m :
  a_p lambda mu (INR r) (INR m) = p (2 + lower (INR m)) /\
  a_g lambda mu (INR r) (INR m) = g (2 + lower (INR m)) /\
  a_odd lambda mu (INR r) (INR m) = p (1 + lower (INR m)).
Proof.
  repeat split; apply the_eq.
  1, 3, 5: now do 3 eexists; split; [exact weights_solve|].
  all: intros v (x & y & z & H & <-); apply (solutions_agree _ _ _ _ _ _ m H weights_solve).
Qed.

Theorem a_p_weight m : a_p lambda mu (INR r) (INR m) = p (2 * r + 2 * m).
Proof. destruct (sequences_weight m) as (-> & _). rewrite lower_INR. f_equal. lia. Qed.

Theorem a_g_weight m : a_g lambda mu (INR r) (INR m) = g (2 * r + 2 * m).
Proof. destruct (sequences_weight m) as (_ & -> & _). rewrite lower_INR. f_equal. lia. Qed.

Theorem a_odd_weight m : a_odd lambda mu (INR r) (INR m + 1) = p (2 * r + 2 * m + 1).
Proof.
  rewrite <- S_INR. destruct (sequences_weight (S m)) as (_ & _ & ->).
  rewrite lower_INR. f_equal. lia.
Qed.

Lemma terms_positive m :
  a_p lambda mu (INR r) (INR m) > 0 /\ a_g lambda mu (INR r) (INR m) > 0 /\
  a_odd lambda mu (INR r) (INR m) > 0.
Proof.
  rewrite a_p_weight, a_g_weight. destruct (sequences_weight m) as (_ & _ & ->).
  repeat split; apply (weight_pos q Hq); auto using even_blocks.
Qed.

(** * The factor pi_0 *)

Lemma eta_load : eta lambda mu (INR r) = load q.
Proof. unfold eta, load. rewrite servers_eq. simpl. field. lra. Qed.

Theorem pi_0_total (total : R) : is_series (mass q) total -> pi_0 lambda mu (INR r) = / total.
Proof.
  intros Total. pose proof (total_ge_1 q Hq _ Total).
  assert (load q < 1) by (apply stable_load, stable_total; eauto).
  assert (Low : forall n, (n < 2 * r)%nat -> mass q n = p n).
  { intros n Hn. unfold mass. rewrite weight_blocked_off by now apply below_unblocked. lra. }
  enough (E : pi_0 lambda mu (INR r) = (1 - load q) / invariant q).
  { rewrite E, <- (total_weight q Hq eq_refl _ Total). field. lra. }
  unfold pi_0, invariant, potential. rewrite eta_load, a_last, a_last_but_one. f_equal.
  rewrite (sum_range_from_0 _ _ (1 + (2 * r - 2))) by (to_reals; lra).
  rewrite (partial_ext _ (mass q)) by (intros n ?; rewrite Low by lia; apply a_weight; easy || lia).
  cbn [Chain.r Chain.lambda Chain.mu bos shape].
  replace (partial (mass q) (2 * r)) with (partial (mass q) (S (1 + (2 * r - 2))))
    by (f_equal; lia).
  rewrite weight_blocked_off by (apply below_unblocked; lia).
  cbn [partial Nat.add]. rewrite !Low, servers_eq by lia. cbn [Chain.r bos shape]. field. lra.
Qed.

End Recurrences.
