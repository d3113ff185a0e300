(** * The metrics' rewards as reals: they are the rule's, and their means are ordered *)

From Coq Require Import QArith Qreals Reals List Bool Lia Lra.
From Exactq Require Import Sums Stability.Countable.
From Exactq.Rules Require Import Policies Rewards Grouping CompareSound MdsCheck.
From Exactq.Mds Require Import Counters Order Bounds Laws Ticks Means Process Queues Ordering.
From Exactq.Mds Require Import Domination Delay Little.
Import ListNotations.
Open Scope R_scope.

Definition earning (q : rates) (k : nat) (c : policy) (name : metric) : counters -> R :=
  let jobs := jobs (servers q) k in
  match name with
  | MeanJobs => fun s => INR (jobs s)
  | JobDelay => fun s => INR (jobs s) / (INR k * lambda q)
  | RequestDelay => fun s => requests q k c s / lambda q
  | PEmpty => fun s => INR (Nat.b2n (jobs s =? 0)%nat)
  | MoreThan most => fun s => INR (Nat.b2n (most <? jobs s)%nat)
  | PWait => fun s => INR (must_wait k s)
  | _ => fun _ => 0
  end.

Section Order.
  Variables (q : rates) (k : nat).
  Local Notation n := (servers q).
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat).
  Local Notation chain c := (markov q (queue n k c)).

  Lemma chain_regular c : orderly n k c -> regular (chain c).
  Proof. intros Hc. now apply markov_regular, queue_well_formed. Qed.

  Lemma job_rate_positive : 0 < INR k * lambda q.
  Proof. apply Rmult_lt_0_compat; [apply lt_0_INR; lia|apply Hq]. Qed.

  Lemma earning_nonnegative c name s : 0 <= earning q k c name s.
  Proof.
    destruct name; cbn [earning]; auto using pos_INR with real; apply Rle_mult_inv_pos;
      auto using pos_INR, job_rate_positive, requests_nonnegative. apply Hq.
  Qed.

  Lemma chance_at_most_1 c name s : is_chance name = true -> earning q k c name s <= 1.
  Proof.
    destruct name; try easy; intros _; cbn [earning]; unfold must_wait; compare_all; cbn; lra.
  Qed.

  Theorem earning_ordered c c' name pi pi' v : slower n k c c' ->
    is_stationary (chain c) pi -> is_stationary (chain c') pi' ->
    has_mean (chain c) pi (earning q k c name) v ->
    exists v', has_mean (chain c') pi' (earning q k c' name) v'
               /\ if fast_is_higher name then v <= v' else v' <= v.
  Proof.
    intros Slower Hpi Hpi'. pose proof Slower as [Hc%chain_regular Hc'%chain_regular _].
    pose proof (fun f H => proj2 (proj1 (slower_outperformed q k Hq Hk c c' Slower) f H))
      as Ordered.
    pose proof (jobs_congestion n k Hk) as Jobs.
    pose proof (fun most => exceeds_congestion n k Hk _ most Jobs) as Exceeds.
    assert (Over : forall g f a, 0 < a -> mean_at_most (chain c') g (chain c) f ->
              has_mean (chain c) pi (fun s => f s / a) v ->
              exists v', has_mean (chain c') pi' (fun s => g s / a) v' /\ v' <= v).
    { intros g f a Ha Less Mean%(has_mean_times _ _ Hc a).
      destruct (Less pi' pi (v * a) Hpi' Hpi) as (w & W & L).
      - apply (has_mean_ext _ _ Hc _ _ _ Mean). intros. field. lra.
      - exists (w / a). split; [now apply has_mean_times|now apply Rcomplements.Rle_div_l]. }
    destruct name; cbn [earning fast_is_higher];
      try (now apply (Ordered (fun _ => O))); try now apply Ordered;
        auto using must_wait_congestion.
    - intros Empty%(has_mean_linear _ _ 1 (-1) _ _ _ _ (has_mean_constant _ _ (proj1 Hpi) 1)).
      edestruct (Ordered _ (Exceeds O) pi' pi) as (w & Busy & L); [easy..| |].
      + apply (has_mean_ext _ _ Hc _ _ _ Empty). intros s _. destruct (jobs n k s); cbn; lra.
      + apply (has_mean_linear _ _ 1 (-1) _ _ _ _ (has_mean_constant _ _ (proj1 Hpi') 1)) in Busy.
        eexists. split; [apply (has_mean_ext _ _ Hc' _ _ _ Busy)|lra].
        intros s _. destruct (jobs n k s); cbn; lra.
    - apply Over; auto using job_rate_positive.
    - apply Over; [apply Hq|now apply requests_ordered].
  Qed.
End Order.

Lemma count_real j : Q2R (count j) = INR j.
Proof. unfold Q2R. cbn. rewrite <- INR_IZR_INZ. field. Qed.

Lemma one_if_real test : Q2R (one_if test) = INR (Nat.b2n test).
Proof. destruct test; unfold Q2R; cbn; field. Qed.

Lemma inverse_real x : 0 < Q2R x -> Q2R (/ x) = / Q2R x.
Proof. intros H. apply Q2R_inv. intros E%Qeq_eqR. rewrite RMicromega.Q2R_0 in E. lra. Qed.

Lemma harmonic_real s : Q2R (Rewards.harmonic s) = harmonic s.
Proof.
  induction s as [|s IH]; [apply RMicromega.Q2R_0|]. cbn [Rewards.harmonic harmonic].
  rewrite (Qeq_eqR _ _ (Qred_correct _)), Q2R_plus, IH, inverse_real; rewrite count_real; [easy|].
  apply lt_0_INR. lia.
Qed.

Section Rule.
  Variables (n k : nat) (arrivals service : Q) (K : list nat -> bool) (c : policy).
  Let q := {| servers := n; lambda := Q2R arrivals; mu := Q2R service |}.
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat) (HK : closed K).
  Hypothesis Either : c = slow_policy k K \/ c = fast_policy k K.

  Definition side_model : model :=
    {| Rewards.policy := counter_rule n k c; Rewards.lambda := arrivals; Rewards.mu := service;
       limit := None |}.

  Lemma side_orderly : orderly n k c.
  Proof. destruct Either as [-> | ->]; [now apply slow_orderly|now apply fast_orderly]. Qed.

  Lemma side_tails : tails c = K.
  Proof. now destruct Either as [-> | ->]. Qed.

  Lemma rule_is_chain g s : within n k K s ->
    change_by_rule side_model g s = change (markov q (queue n k c)) g s.
  Proof.
    intros Hs. refine (eq_trans _ (eq_sym (same_generator q k K c g s Either Hs))).
    apply sum_ext. intros step _.
    unfold rate. destruct due_to; now rewrite ?Q2R_mult, ?count_real.
  Qed.

  Lemma requests_real s : within n k K s -> Q2R (Rewards.requests side_model s) = requests q k c s.
  Proof.
    intros Hs. set (time j := harmonic j / mu q).
    transitivity (INR (waiting_batches s)
      + ∑ step ∈ Rewards.moves side_model s, Q2R (rate _ step) * time (last_start step)).
    { unfold Rewards.requests. induction (Rewards.moves side_model s) as [|step l IH];
        cbn [fold_right sum]; [rewrite count_real; cbn; ring|]. unfold Qdiv in *.
      rewrite (Qeq_eqR _ _ (Qred_correct _)), Q2R_plus, IH, !Q2R_mult, harmonic_real, inverse_real
        by apply Hq. unfold time. cbn [side_model Rewards.mu mu q]. lra. }
    set (g (y : counters) := if (length y <? length s)%nat then time (k - hd O y)%nat else 0).
    assert (Here : g s = 0) by (unfold g; now rewrite Nat.ltb_irrefl).
    pose proof (rule_is_chain g s Hs) as Rule. rewrite change_weighted in Rule.
    unfold requests, change_by_rule, weighted in *. f_equal.
    cbn [Rewards.moves admits limit side_model app sum Rewards.policy counter_rule
         Policies.on_arrival on_completions written Policies.leads_to last_start move queue] in *.
    rewrite Here, sum_map in *. change (Q2R (rate _ (Move Arriving _ _))) with (lambda q) in *.
    apply Rplus_eq_reg_l in Rule. f_equal.
    - cbn [on_last_start]. unfold time. rewrite Nat.sub_0_r. destruct Nat.leb; cbn; lra.
    - refine (eq_trans _ (eq_trans Rule _)); [|f_equal; apply sum_ext; intros; apply Rminus_0_r].
      apply sum_ext. intros [d servers] _. cbn [last_start Policies.leads_to]. f_equal.
      unfold g, time. destruct Nat.ltb; cbn; lra.
  Qed.

  Theorem reward_real name f s : Rewards.reward side_model name = Some f -> within n k K s ->
    Q2R (f s) = earning q k c name s.
  Proof.
    intros E Hs. pose proof (job_rate_positive q k Hq Hk) as Rate.
    destruct name; try easy; injection E as <-; cbn [earning]; unfold Qdiv;
      rewrite ?one_if_real, ?Q2R_mult, ?inverse_real, ?Q2R_mult, ?count_real, ?requests_real;
      try easy; try apply Hq; try apply RMicromega.Q2R_0.
    { now rewrite Q2R_mult, count_real. }
    rewrite (on_arrival n k c side_orderly) by now rewrite side_tails.
    unfold must_wait, arrive, waiting_batches. destruct Nat.leb; [easy|].
    destruct Hs as [Hs _], s; [easy|]. now rewrite app_length, Nat.add_sub.
  Qed.
End Rule.
