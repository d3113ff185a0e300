(** * An accepted certificate bounds the MDS queue itself *)

From Coq Require Import QArith Qreals Reals List Bool Lia Lra.
From Exactq Require Import Sums Stability.Countable.
From Exactq.Checker Require Import Certificate Sparse QbdCheck Chains Meaning Arithmetic.
From Exactq.Rules Require Import Policies Rewards Compare CompareSound MdsCheck MdsSound.
From Exactq.Rules Require Import MdsRewards MdsLevels MdsMeaning.
From Exactq.Mds Require Import Counters Order Bounds Laws Means Ordering Capacity.
From Exactq.Mds Require Import Domination Little Servers Follow Steady.
Import ListNotations.
Open Scope R_scope.

Lemma positive_real x : (0 <? Qnum x)%Z = true -> 0 < Q2R x.
Proof. intros H%Z.ltb_lt%IZR_lt. now apply Rdiv_lt_0_compat, IZR_positive. Qed.

Lemma at_most_real x y : Qle_bool x y = true -> Q2R x <= Q2R y.
Proof. now intros H%Qle_bool_iff%Qle_Rle. Qed.

Section Certificate.
  Variables (c : mds_certificate) (K : list nat -> bool).
  Local Notation q := (mds_rates c).
  Local Notation n := (mds_n c).
  Local Notation k := (mds_k c).
  Local Notation chain side := (markov q (queue n k side)).
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat) (HK : closed K).

  (** Under this law of one chain, what [check_upper] accepts is true of the metric's mean. *)
  Definition side_bounded (side : policy) (given : qbd_certificate) (is_fast : bool) law : Prop :=
    forall name in_slow in_fast claim, In (Between name in_slow in_fast claim) (mds_metrics c) ->
      name <> MaxThroughput /\ name <> Unknown /\
      let witness := if is_fast then in_fast else in_slow in
      forall top, check_upper given (signed witness) (potential witness) top = Accepted ->
        exists v, has_mean (chain side) law (earning q k side name) v
                  /\ (if eqb (fast_is_higher name) is_fast then v else - v) <= Q2R top.

  Lemma side_sound side given is_fast : side = slow_policy k K \/ side = fast_policy k K ->
    check_stable given = Accepted ->
    is_side c (fun n k _ => counter_rule n k side) K given is_fast = true ->
    exists law, is_stationary (chain side) law /\ side_bounded side given is_fast law.
  Proof.
    intros Either Stable [[[Lowest Phases]%andb_prop Same]%andb_prop Metrics]%andb_prop.
    rewrite forallb_forall in Lowest, Phases, Metrics.
    pose proof Stable as [Fits _]%require_accepted.
    destruct (check_stable_sound _ Stable) as [pi Hpi].
    destruct (law_carries_over n k _ _ K side Hq Hk HK Either
                given _ Fits Same Lowest Phases pi Hpi) as (law & Law & Means).
    exists law. split; [exact Law|]. intros name in_slow in_fast claim Test%Metrics.
    split; [now intros ->|split; [now intros ->|]]. intros witness top Upper.
    destruct (check_upper_sound _ _ _ _ pi Stable Upper Hpi) as (v & Mean & Below).
    apply require_accepted in Upper as [[Fit _]%andb_prop _].
    pose proof (fun j p => all_rewards n k _ _ K side Hq Hk HK Either given _ Fits Same
                             Lowest Phases _ name _ j p Fit Test) as Reward.
    set (sign := if eqb _ is_fast then _ else _) in Reward.
    assert (Sign : Q2R sign = if eqb (fast_is_higher name) is_fast then 1 else -1)
      by (unfold sign; destruct eqb; unfold Q2R; cbn; field).
    exists (v * Q2R sign). split; [|rewrite Sign; destruct eqb; lra].
    apply Means; [intros; now apply earning_nonnegative|].
    apply Series.is_series_Reals.
    apply Series.is_series_Reals, (Series.is_series_scal_r (Q2R sign)) in Mean.
    revert Mean. apply Series.is_series_ext. intros j.
    eapply eq_trans; [apply sum_times_r|]. apply sum_ext. intros p Hp%in_range.
    rewrite Reward, Sign by exact Hp. unfold mds_rates. clear. destruct eqb; lra.
  Qed.

  Variables slow_law law fast_law : counters -> R.
  Hypothesis Slow : is_stationary (chain (slow_policy k K)) slow_law.
  Hypothesis Law : is_stationary (chain (mds_policy k)) law.
  Hypothesis Fast : is_stationary (chain (fast_policy k K)) fast_law.
  Hypothesis Slow_bounded : side_bounded (slow_policy k K) (slow_chain c) false slow_law.
  Hypothesis Fast_bounded : side_bounded (fast_policy k K) (fast_chain c) true fast_law.

  Lemma ends_join name in_slow in_fast claim : let metric := Between name in_slow in_fast claim in
    In metric (mds_metrics c) -> check_mds_metric c metric = Accepted ->
    exists v, has_mean (chain (mds_policy k)) law (earning q k (mds_policy k) name) v
              /\ in_bounds claim v.
  Proof.
    intros metric Listed Checked.
    destruct (Slow_bounded _ _ _ _ Listed) as (_ & _ & By_slow).
    destruct (Fast_bounded _ _ _ _ Listed) as (_ & _ & By_fast).
    pose proof (chain_regular q k Hq Hk _ (mds_orderly n k Hk)) as Regular.
    pose proof (proj1 Law) as Mass.
    assert (Ends : forall high low,
              check_each Datatypes.id [high; low] = Accepted -> high = Accepted /\ low = Accepted)
      by now intros [|] [|].
    cbn [check_mds_metric metric] in Checked.
    assert (exists v, has_mean (chain (slow_policy k K)) slow_law
                               (earning q k (slow_policy k K) name) v) as [slow In_slow].
    { destruct (is_chance name) eqn:Chance.
      - eexists.
        apply (has_mean_dominated _ _ (chain_regular q k Hq Hk _ (slow_orderly n k Hk K HK))
                 (proj1 Slow) _ (fun _ => 1) 1); [|apply has_mean_constant, Slow].
        split; [now apply earning_nonnegative|now apply chance_at_most_1].
      - replace (fast_is_higher name) with false in Checked by now destruct name.
        apply Ends in Checked as [(v & Mean & _)%By_slow _]. now exists v. }
    destruct (earning_ordered q k Hq Hk _ _ _ _ _ _ (slow_slower_than_mds n k Hk K HK)
                Slow Law In_slow) as (v & Mean & Slower).
    destruct (earning_ordered q k Hq Hk _ _ _ _ _ _ (mds_slower_than_fast n k Hk K HK)
                Law Fast Mean) as (fast & In_fast & Faster).
    exists v. split; [exact Mean|].
    assert (Floor : Qle_bool (lo claim) 0 = true -> Q2R (lo claim) <= v).
    { intros Low%at_most_real. rewrite RMicromega.Q2R_0 in Low. apply (Rle_trans _ _ _ Low).
      exact (mean_nonnegative _ _ Regular Mass _ _ (earning_nonnegative q k Hq Hk _ _) Mean). }
    assert (Ceiling : is_chance name && Qle_bool 1 (hi claim) = true -> v <= Q2R (hi claim)).
    { intros [Chance High%at_most_real]%andb_prop. rewrite RMicromega.Q2R_1 in High.
      apply Rle_trans with (2 := High).
      apply (has_mean_le _ _ Regular Mass _ _ _ _ Mean (has_mean_constant _ _ Mass 1)).
      intros s _. now apply chance_at_most_1. }
    destruct (fast_is_higher name); apply Ends in Checked as [High Low]; cbn [eqb] in *;
      (split; [destruct (Qle_bool (lo claim) 0); [auto|]; rename Low into End
              |destruct (_ && _); [auto|]; rename High into End]);
      first [apply By_slow in End as (w & <-%(limit_unique _ _ _ In_slow) & End)
            |apply By_fast in End as (w & <-%(limit_unique _ _ _ In_fast) & End)];
      rewrite ?Q2R_opp in End; lra.
  Qed.

  Variable pi : system -> R.
  Hypothesis Same_means : forall f v, (forall s, 0 <= f s) ->
    has_mean (chain (mds_policy k)) law f v ->
    has_mean (mds_queue q k) pi (fun x => f (mds_counters x)) v.

  Lemma value_on_servers name v : name <> MaxThroughput -> name <> Unknown ->
    has_mean (chain (mds_policy k)) law (earning q k (mds_policy k) name) v ->
    has_value q k pi name v.
  Proof.
    intros ? ? Mean. pose proof (mds_regular q k Hq Hk) as Servers.
    pose proof (Same_means _ _ (earning_nonnegative q k Hq Hk _ _) Mean) as Seen.
    destruct name; try easy; try (apply (has_mean_ext _ _ Servers _ _ _ Seen);
      intros x Hx%(mds_listed q k Hk); cbn [earning]; rewrite ?(counters_jobs q k Hk x Hx);
        try easy).
    - pose proof (mds_orderly n k Hk) as Hc. pose proof (chain_regular q k Hq Hk _ Hc) as Regular.
      pose proof Hq as (_ & ? & _). replace v with (v * lambda q / lambda q) by (field; lra).
      destruct (little_law q k _ Hq Hk Hc law Law (v * lambda q)) as (chance & Late & Sum).
      { apply (has_mean_ext _ _ Regular _ _ _ (has_mean_times _ _ Regular (lambda q) _ _ Mean)).
        intros s _. cbn [earning]. field. lra. }
      exists chance. split; [|exact Sum]. intros m.
      pose proof (Same_means _ _ (late_nonnegative q k Hq _ m) (Late m)) as Stays.
      apply (has_mean_ext _ _ Servers _ _ _ Stays).
      intros x Hx%(mds_listed q k Hk). symmetry. now apply request_is_followed.
    - unfold must_wait. rewrite (starts_at_once n k Hk x Hx), Nat.ltb_antisym. now destruct Nat.leb.
  Qed.

  Lemma metric_sound metric : In metric (mds_metrics c) -> check_mds_metric c metric = Accepted ->
    mds_metric_holds q k pi metric.
  Proof.
    destruct metric as [name in_slow in_fast claim|claim]; intros Listed Checked.
    - destruct (ends_join _ _ _ _ Listed Checked) as (v & Mean & Inside). exists v.
      destruct (Slow_bounded _ _ _ _ Listed) as (? & ? & _). auto using value_on_servers.
    - apply require_accepted in Checked as [[Low%at_most_real High%at_most_real]%andb_prop _].
      unfold Qdiv in *. rewrite !Q2R_mult, inverse_real, !count_real in Low, High
        by (rewrite count_real; apply lt_0_INR; lia).
      now split.
  Qed.
End Certificate.

(** The MDS queue has a stationary distribution. Under each, every metric has a value, and it lies
    in the claimed bounds. *)
Theorem check_mds_sound c printed : mds_finding c = Holds printed ->
  let q := mds_rates c in
  let k := mds_k c in
  (exists pi, is_stationary (mds_queue q k) pi)
  /\ forall pi, is_stationary (mds_queue q k) pi ->
       Forall (mds_metric_holds q k pi) (mds_metrics c).
Proof.
  unfold mds_finding. destruct is_closed eqn:HK; [apply is_closed_sound in HK|easy].
  destruct check_mds eqn:Checked; [|easy]. set (K := MdsCheck.among _) in *.
  destruct (_ && _) eqn:Sides; [intros _; cbv zeta|easy].
  apply andb_prop in Sides as [Is_slow Is_fast].
  apply require_accepted in Checked as [Shape Checks]. rewrite !andb_true_iff, !Nat.leb_le in Shape.
  destruct Shape as [[[Hk Lambda%positive_real] Mu%positive_real] _].
  assert (Hq : positive_rates (mds_rates c)) by (split; [cbn; lia|easy]).
  pose proof (check_each_accepted _ _ Checks) as Each. unfold Datatypes.id in Each.
  destruct (side_sound c K Hq Hk HK _ (slow_chain c) false (or_introl eq_refl))
    as (slow_law & Slow & Slow_bounded); [apply Each; now left|exact Is_slow|].
  destruct (side_sound c K Hq Hk HK _ (fast_chain c) true (or_intror eq_refl))
    as (fast_law & Fast & Fast_bounded); [apply Each; right; now left|exact Is_fast|].
  split.
  { apply (stable_on_servers _ _ Hq Hk), (slow_below_capacity _ _ Hq Hk K HK).
    now exists slow_law. }
  intros pi (law & Law & Means)%(counters_law _ _ Hq Hk). apply Forall_forall. intros metric Listed.
  apply (metric_sound c K Hq Hk HK slow_law law fast_law); try assumption.
  apply (check_each_accepted _ (mds_metrics c)); [apply Each; do 2 right; now left|exact Listed].
Qed.
