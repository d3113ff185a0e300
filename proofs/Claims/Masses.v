(** The sums over all levels in Huang, Pawar, Zhang and Ramchandran: the mass of each kind of state
    (Appendix A), and the waits of a request's two packets (Appendix B). *)

From Coq Require Import Reals Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Weight Bos.Stationary Bos.Capacity.
From Exactq Require Import Bos.Delay Language.Terms Language.Numbers Language.Queues.
From Exactq Require Import Generated.Huang.
From Exactq.Claims Require Import Recurrences Theorem1 Lemma1 AppendixB Steady States.
Open Scope R_scope.

Section Means.
Variables (r : nat) (lambda mu : R) (law : state -> R).
Hypotheses (Hr : (2 <= r)%nat) (Hlambda : 0 < lambda) (Hmu : 0 < mu).
Notation q := (bos r lambda mu).
Hypothesis Law : stationary q law.
Let Hq := bos_well_formed r lambda mu Hr Hlambda Hmu.
Let Two : 2 <= INR r := le_INR 2 r Hr.
Notation c := (2 * INR r).
Notation has_mean := (has_mean q law).
Notation P := (P lambda mu (INR r)).
Notation pi := (pi lambda mu (INR r)).
Notation is_low := (is_low r).
Notation is_odd := (is_odd r lambda mu).

Lemma mean_over_eq f v : has_mean (fun x => f (Place q x)) v -> mean_over f q = v.
Proof.
  intros H. apply the_eq; [now exists law|]. intros w (other & Other & H').
  refine (series_unique _ _ _ _ H). apply (series_ext _ _ _ _ H'); [|easy].
  intros n. now apply (same_sums q law Hq Law other (fun x => f (Place q x))).
Qed.

Lemma mean_linear a b {f g v w} :
  has_mean f v -> has_mean g w -> has_mean (fun x => a * f x + b * g x) (a * v + b * w).
Proof.
  intros F%(series_scale a) G%(series_scale b).
  apply (series_ext _ _ _ _ (series_plus F G)); [|easy].
  intros n. rewrite !sum_states. ring.
Qed.

Lemma mean_ext {f v} g w :
  has_mean f v -> (forall x, is_state q x -> f x = g x) -> v = w -> has_mean g w.
Proof.
  intros F E. apply (series_ext _ _ _ _ F). intros n. rewrite !sum_states, E by apply infinite_free.
  destruct (can_block q n) eqn:B; [rewrite (E (Blocked n)) by now apply is_state_blocked|];
    rewrite ?blocked_off by easy; lra.
Qed.

Lemma mean_one : has_mean (fun _ => 1) 1.
Proof.
  apply (series_ext _ _ _ _ (proj1 (proj2 Law))); [|easy].
  intros n. rewrite sum_states, sum_states_mass. lra.
Qed.

Lemma mean_low f :
  has_mean (fun x => flag (is_low x) * f (jobs x)) (partial (fun n => f n * pi (INR n)) (2 * r)).
Proof.
  eapply series_ext; [apply (series_finite _ (2 * r)) | reflexivity | apply partial_ext];
    intros n H; cbv beta; rewrite sum_states, ?(pi_at r _ _ law Hr Hlambda Hmu Law n) by easy;
    unfold States.is_low; cbn [jobs]; destruct (Nat.ltb_spec n (2 * r)); try lia; cbn [flag]; lra.
Qed.

Lemma low_mass : partial (fun n => 1 * pi (INR n)) (2 * r) = 1 - P + pi (c - 1).
Proof.
  unfold Huang.P. rewrite (sum_range_from_0 _ _ (2 * r - 1)), partial_scale by (to_reals; lra).
  replace (2 * r)%nat with (S (2 * r - 1)) at 1 by lia. cbn [partial].
  replace (INR (2 * r - 1)) with (c - 1) by (to_reals; lra). lra.
Qed.

(** [Bos.Delay] and [Bos.Capacity] have these sums for the weights. *)
Lemma basic_means :
  has_mean (fun x => flag (is_odd x)) (lambda * P / (c * mu)) /\
  has_mean (fun x => flag (is_good x)) (lambda * P / (c * mu) / (c - 1)) /\
  has_mean (fun x => c - idle_in (Place q x)) (2 * lambda / mu) /\
  pi (c - 1) = (1 - eta lambda mu (INR r)) * P - lambda / (c * mu) * pi (c - 2).
Proof.
  destruct (stationary_proportional q Hq law Law) as (total & Total & H).
  pose proof (total_ge_1 q Hq _ Total). pose proof (proportional_sequences q law) as Sequences.
  assert (Mean : forall f (u : nat -> R) (sum mean : R), is_series u sum ->
            (forall n, u n = weight_free q n * f (Free n) + weight_blocked q n * f (Blocked n)) ->
            / total * sum = mean -> has_mean f mean).
  { intros f u sum mean Sum E. apply (series_ext _ _ _ _ (series_scale (/ total) Sum)). intros n.
    rewrite sum_states, E. destruct (Sequences _ n H) as [-> ->]. ring. }
  rewrite (P_crowded r _ _ law), (crowded_weight q eq_refl _ _ H) by easy.
  split; [|split; [|split]].
  - apply (Mean _ _ _ _ (series_before (odd_sum q Hq eq_refl _ Total))).
    + intros [|n]; cbn [before States.is_odd flag]; lra.
    + rewrite servers_eq. cbn [Chain.r Chain.lambda Chain.mu bos shape]. field. lra.
  - apply (Mean _ _ _ _ (blocked_sum q Hq eq_refl _ Total)).
    + intros n. cbn [is_good flag]. lra.
    + rewrite servers_eq. cbn [Chain.r Chain.lambda Chain.mu bos shape]. field. lra.
  - apply (Mean _ _ _ _ (series_scale (/ mu) (completions_sum q Hq eq_refl _ Total))).
    + intros n. unfold idle_in, busy. rewrite servers_eq.
      cbn [chain_of state_of idle_servers Chain.r Chain.mu bos shape].
      replace (2 * r - n)%nat with (2 * r - min n (2 * r))%nat by lia. to_reals. field. lra.
    + simpl. field. lra.
  - rewrite (pi_at r _ _ law Hr Hlambda Hmu Law (1 + (2 * r - 2)) (c - 1)),
      (pi_at r _ _ law Hr Hlambda Hmu Law (2 * r - 2) (c - 2)), eta_load
        by (easy || (to_reals; lra)).
    rewrite <- !sum_states_mass, !(proportional_mass q _ _ _ H).
    generalize (total_weight q Hq eq_refl _ Total). unfold invariant, potential.
    rewrite weight_blocked_off, servers_eq by (apply below_unblocked; cbn; lia).
    cbn [Chain.r Chain.lambda Chain.mu bos shape].
    replace (partial (mass q) (2 * r)) with (partial (mass q) (S (1 + (2 * r - 2))))
      by (f_equal; lia).
    replace (2 * r - 1)%nat with (1 + (2 * r - 2))%nat by lia. set (last := (1 + _)%nat).
    cbn [partial]. intros E%(Rmult_eq_compat_l (/ total)).
    replace (/ total * ((1 - load q) * total)) with (1 - load q) in E by (field; lra). lra.
Qed.

Lemma mean_jobs : has_mean (fun x => jobs_in (Place q x)) (2 * lambda * job_delay q).
Proof.
  destruct (delay_gap q Hq eq_refl law Law) as (delay & Job & _).
  replace (job_delay q) with delay; [exact Job|]. symmetry.
  apply (mean_eq q law Hq Law); [simpl; lra | exact Job].
Qed.

(** Proves an identity between functions of the state, one kind at a time. *)
Ltac by_kind :=
  let H := fresh in
  intros x [H|[H|[H|H]]]%(kinds r lambda mu Hr); cbv beta zeta in H |- *;
  destruct H as [[= Low Perfect Good Odd] H]; rewrite ?Low, ?Perfect, ?Good, ?Odd; cbn [flag];
  unfold perfect, good, odd; change (INR (jobs x)) with (jobs_in (Place q x));
  repeat first [rewrite indicator_true by lra | rewrite indicator_false by lra]; lra.

Lemma perfect_mean :
  has_mean (fun x => flag (is_perfect r lambda mu x))
           (P - pi (c - 1) - lambda * P / ((c - 1) * mu)).
Proof.
  destruct basic_means as (Odds & Goods & _).
  apply (mean_ext _ _ (mean_linear 1 (-1) (mean_linear 1 (-1) mean_one (mean_low (fun _ => 1)))
                                          (mean_linear 1 1 Odds Goods))); [by_kind|].
  rewrite low_mass. field. lra.
Qed.

Lemma batches_mean :
  has_mean (fun x => batches_in (Place q x))
           (lambda * (job_delay q - 1 / mu + P / ((c - 1) * mu) / 2)).
Proof.
  destruct basic_means as (Odds & Goods & Busy & _).
  apply (mean_ext _ _ (mean_linear (/ 2) (/ 2) (mean_linear 1 (-1) mean_jobs Busy)
                                   (mean_linear 1 1 Odds Goods))); [by_kind | field; lra].
Qed.

Lemma masses :
  S_odd lambda mu (INR r) = lambda * P / (c * mu) /\
  S_g lambda mu (INR r) = lambda * P / (c * mu) / (c - 1) /\
  S_p lambda mu (INR r) = P - pi (c - 1) - lambda * P / ((c - 1) * mu).
Proof.
  destruct basic_means as (Odds & Goods & _). unfold S_odd, S_g, S_p. rewrite infinite_bos_eq.
  split; [|split]; apply mean_over_eq.
  - apply (mean_ext _ _ Odds); [by_kind | easy].
  - apply (mean_ext _ _ Goods); [by_kind | easy].
  - apply (mean_ext _ _ perfect_mean); [by_kind | easy].
Qed.

Lemma waits :
  mean_tau lambda mu (INR r) = P / ((c - 1) * mu) /\
  mean_w2 lambda mu (INR r) = job_delay q - 1 / mu + P / ((c - 1) * mu) / 2.
Proof.
  destruct basic_means as (Odds & Goods & _). pose proof (mean_linear 1 1 Odds Goods) as One.
  unfold mean_tau, mean_w2. rewrite infinite_bos_eq. split; erewrite mean_over_eq.
  2: apply (mean_ext _ _ One); [by_kind | reflexivity].
  3: exact batches_mean.
  all: field; lra.
Qed.

Lemma jobs_by_kind :
  mean_over (fun x => jobs_in x) q = 2 * lambda * job_delay q /\
  sum_range (fun l => l * pi l) 1 (c - 1)
  + mean_over (fun x => indicator (odd (INR r) x) * jobs_in x) q
  + mean_over (fun x => indicator (perfect (INR r) x \/ good (INR r) x) * jobs_in x) q
  = 2 * lambda * job_delay q.
Proof.
  split; [apply mean_over_eq, mean_jobs|].
  assert (exists v, has_mean (fun x => flag (is_odd x) * jobs_in (Place q x)) v) as [v Odds].
  { apply (series_dominated _ _ _ mean_jobs). intros n. rewrite !sum_states.
    assert (0 <= free q law n) by apply Law, infinite_free.
    assert (0 <= blocked q law n).
    { unfold blocked.
      destruct (can_block q n) eqn:B; [now apply Law, is_state_blocked | cbn; lra]. }
    pose proof (pos_INR n). unfold jobs_in. cbn [state_of jobs].
    change (is_odd (Blocked n)) with false. destruct States.is_odd; cbn [flag]; nra. }
  rewrite (mean_over_eq _ v) by (apply (mean_ext _ _ Odds); [by_kind | easy]).
  erewrite mean_over_eq.
  2: apply (mean_ext _ _ (mean_linear 1 (-1) mean_jobs (mean_linear 1 1 Odds (mean_low INR))));
       [by_kind | reflexivity].
  unfold sum_range. rewrite (to_nat_eq _ (2 * r - 1)) by (to_reals; lra).
  replace (2 * r)%nat with (S (2 * r - 1)) at 2 by lia.
  enough (Shift : forall f k, partial (fun n => INR n * f (INR n)) (S k)
                              = partial (fun i => (1 + INR i) * f (1 + INR i)) k)
    by (rewrite Shift; lra).
  intros f. induction k; [cbn; lra|]. cbn [partial] in *. now rewrite IHk, S_INR, (Rplus_comm _ 1).
Qed.

End Means.

(** * Appendix A *)

Lemma sums lambda mu r : below_capacity lambda mu r ->
  let P := P lambda mu r in let pi := pi lambda mu r in
  S_odd lambda mu r = lambda * P / (2 * r * mu) /\
  S_g lambda mu r = lambda * P / (2 * r * mu) / (2 * r - 1) /\
  S_p lambda mu r = P - pi (2 * r - 1) - lambda * P / ((2 * r - 1) * mu) /\
  pi (2 * r - 1) = (1 - eta lambda mu r) * P - lambda / (2 * r * mu) * pi (2 * r - 2).
Proof.
  intros (h & law & -> & Hr & Hlambda & Hmu & Law)%steady.
  generalize (masses h _ _ law Hr Hlambda Hmu Law) (basic_means h _ _ law Hr Hlambda Hmu Law).
  cbv zeta. tauto.
Qed.

Ltac by_sums :=
  intros lambda mu r Stable; pose proof (signs _ _ _ Stable);
  destruct (sums _ _ _ Stable) as (Odd & Good & Perfect & Last);
  rewrite ?Odd, ?Good, ?Perfect, ?Last; unfold eta.

Theorem eq_11_holds : eq_11.
Proof. by_sums. field. lra. Qed.

Theorem eq_14_holds : eq_14.
Proof.
  by_sums.
  replace (1 - sum_range _ _ _) with (P lambda mu r + pi lambda mu r (2 * r - 2)); [field; lra|].
  destruct (steady _ _ _ Stable) as (h & _ & -> & Hr & _). unfold P.
  rewrite (sum_range_from_0 _ _ (S (2 * h - 2))), (sum_range_from_0 _ _ (2 * h - 2))
    by (to_reals; lra).
  cbn [partial]. replace (INR (2 * h - 2)) with (2 * INR h - 2) by (to_reals; lra). lra.
Qed.

Theorem eq_15_holds : eq_15.
Proof. by_sums. unfold P. field. lra. Qed.

Theorem eq_18_holds : eq_18.
Proof. by_sums. field. lra. Qed.

Theorem eq_21_holds : eq_21.
Proof. by_sums. field. lra. Qed.

Theorem eq_22_holds : eq_22.
Proof. by_sums. split; field; lra. Qed.

(** * Appendix B *)

Ltac by_waits :=
  intros lambda mu x Stable; pose proof (signs _ _ _ Stable);
  destruct (steady _ _ _ Stable) as (r & law & -> & Hr & Hlambda & Hmu & Law);
  destruct (waits r _ _ law Hr Hlambda Hmu Law) as [Tau Second];
  unfold mean_w1; rewrite ?Tau, ?Second, ?infinite_bos_eq.

Theorem coded_delay_holds : coded_delay.
Proof. by_waits. destruct (jobs_by_kind r _ _ law Hr Hlambda Hmu Law) as [-> _]. field. lra. Qed.

Theorem coded_delay_appendix_holds : coded_delay_appendix.
Proof. by_waits. destruct (jobs_by_kind r _ _ law Hr Hlambda Hmu Law) as [_ ->]. field. lra. Qed.

Theorem eq_37_corrected_holds : eq_37_corrected.
Proof. now by_waits. Qed.

Theorem eq_37_false_holds : eq_37_false.
Proof.
  by_waits. apply Rlt_not_eq, Rmult_lt_compat_r; [apply Rinv_0_lt_compat; nra|].
  rewrite (P_crowded r _ _ law) by easy. apply crowded_lt_1; auto using bos_well_formed.
Qed.

Theorem eq_40_holds : eq_40.
Proof.
  by_waits. rewrite survival_of_Z, survival_of_pair, (P_crowded r _ _ law) by (easy || lra).
  replace (request_delay _) with
    (job_delay (bos r lambda mu) + (request_delay (bos r lambda mu) - job_delay (bos r lambda mu)))
    by ring.
  rewrite (true_gap r _ _ law) by easy. unfold mean_Z. field. lra.
Qed.
