(** * A finite chain in which every state reaches one root has one stationary distribution *)

From Coq Require Import Reals List Lra.
From Exactq Require Import Sums Checker.Certificate Checker.Chains.

Section Finite.
  Variables (n : N) (rate : matrix).
  Local Notation net_flow := (net_flow n rate).

  Lemma net_flow_linear m a u b v y :
    (forall x, In x (range n) -> m x = a * u x + b * v x) -> In y (range n) ->
    net_flow m y = a * net_flow u y + b * net_flow v y.
  Proof.
    intros Hm Hy. unfold Chains.net_flow, inflow, row_sum. merge_sums.
    apply sum_ext. intros x Hx. rewrite !Hm by assumption. ring.
  Qed.

  Lemma net_flow_total m : ∑ y ∈ range n, net_flow m y = 0.
  Proof.
    unfold Chains.net_flow, inflow, row_sum. rewrite <- sum_minus, sum_swap, sum_minus.
    apply sum_zero. intros x _. rewrite sum_times_l. apply Rminus_eq_0.
  Qed.

  (** Under a stationary distribution Qh has mean 0. *)
  Lemma mean_variation pi h : stationary n rate pi -> mean n pi (variation n rate h h) = 0.
  Proof.
    intros (_ & _ & Hbalance).
    transitivity (∑ x ∈ range n, pi x * (∑ y ∈ range n, rate x y * h y)
                  - ∑ x ∈ range n, pi x * row_sum n rate x * h x).
    - rewrite sum_minus. apply sum_ext. intros x _. unfold variation, row_sum. sum_ring.
    - rewrite sum_assoc, sum_minus. apply sum_zero. intros y Hy.
      rewrite <- Rmult_minus_distr_r. apply Rmult_eq_0_compat_r, (Hbalance y Hy).
  Qed.

  Hypothesis rate_nonnegative : nonnegative rate.

  Lemma inflow_abs m y : Rabs (inflow n rate m y) <= inflow n rate (fun x => Rabs (m x)) y.
  Proof.
    eapply Rle_trans; [apply sum_abs|]. apply sum_le. intros x _.
    rewrite Rabs_mult, (Rabs_pos_eq (rate x y)) by apply rate_nonnegative. lra.
  Qed.

  Definition balanced (m : N -> R) : Prop := forall y, In y (range n) -> net_flow m y = 0.

  (** No state loses under |m|, and the gains sum to 0. *)
  Lemma balanced_abs m : balanced m -> balanced (fun x => Rabs (m x)).
  Proof.
    intros Hm.
    assert (Hgain : forall y, In y (range n) -> 0 <= net_flow (fun x => Rabs (m x)) y).
    { intros y Hy. pose proof (inflow_abs m y) as H.
      rewrite (Rminus_diag_uniq _ _ (Hm y Hy)), Rabs_mult, (Rabs_pos_eq (row_sum _ _ _)) in H
        by (apply sum_nonneg; auto).
      unfold Chains.net_flow. lra. }
    intros y Hy. apply Rle_antisym; [|auto].
    rewrite <- (net_flow_total (fun x => Rabs (m x))). now apply sum_term_le.
  Qed.

  (** Nothing flows into a state of weight 0, so its predecessors have weight 0 too. *)
  Lemma balanced_vanishes m root x :
    balanced m -> m root = 0 -> reaches n rate root x -> In x (range n) -> m x = 0.
  Proof.
    intros Hm%balanced_abs Hroot. induction 1 as [|x y Hy Hrate _ IH]; [easy|]. intros Hx.
    specialize (Hm y Hy). unfold Chains.net_flow in Hm. rewrite (IH Hy), Rabs_R0 in Hm.
    assert (Rabs (m x) * rate x y <= inflow n rate (fun x => Rabs (m x)) y).
    { apply (sum_term_le _ (fun x => Rabs (m x) * rate x y)); [|exact Hx].
      intros. apply Rmult_le_pos; [apply Rabs_pos|apply rate_nonnegative]. }
    split_Rabs; nra.
  Qed.

  Theorem stationary_unique root pi other :
    (forall x, In x (range n) -> reaches n rate root x) ->
    stationary n rate pi -> 0 < pi root -> stationary n rate other ->
    forall x, In x (range n) -> other x = pi x.
  Proof.
    intros Hreach (_ & Hpi & Hbalance) Hroot (_ & Hother & Hbalance').
    set (ratio := other root / pi root).
    assert (Hmultiple : forall x, In x (range n) -> other x = ratio * pi x).
    { intros x Hx. enough (1 * other x + - ratio * pi x = 0) by lra.
      apply (balanced_vanishes (fun x => 1 * other x + - ratio * pi x) root); auto.
      - intros y Hy. rewrite (net_flow_linear _ 1 other (- ratio) pi), Hbalance, Hbalance' by easy.
        ring.
      - unfold ratio. field. lra. }
    rewrite (sum_ext _ (fun x => other x) _ Hmultiple), <- sum_times_l in Hother.
    change (∑ x ∈ range n, pi x) with (sum (range n) pi) in Hpi. rewrite Hpi in Hother.
    intros x Hx. rewrite Hmultiple by exact Hx. nra.
  Qed.
End Finite.
