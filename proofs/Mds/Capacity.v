(** * The capacity of the MDS queue is nμ/k *)

From Coq Require Import Reals List Relations Lra Lia.
From Exactq Require Import Sums.
From Exactq.Stability Require Import Filters Countable Balance Foster.
From Exactq.Mds Require Import Counters Order Bounds Jobs Laws Ticks Means Process Convergence.
From Exactq.Mds Require Import Queues Drift.

Definition stable (q : rates) (p : process) : Prop := exists pi, is_stationary (markov q p) pi.

Section Capacity.
  Variables (q : rates) (k : nat).
  Local Notation n := (servers q).
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat).
  Local Notation capacity := (INR n * mu q / INR k).
  Local Notation mds_queue := (queue n k (mds_policy k)).

  Lemma k_positive : 0 < INR k.
  Proof. apply lt_0_INR. lia. Qed.

  Lemma load_below : lambda q < capacity <-> lambda q * INR k < INR n * mu q.
  Proof. symmetry. apply Rcomplements.Rlt_div_r, k_positive. Qed.

  Lemma foster_process (p : process) V j delta : well_formed n p -> 0 < delta ->
    (forall x, 0 <= V x) ->
    (forall x, present p x -> (j <= level_of p x)%nat -> change (markov q p) V x <= - delta) ->
    stable q p.
  Proof.
    intros Hp Hdelta HV. apply (foster (markov q p) (start p) V j delta); auto using markov_regular.
    apply Hp.
  Qed.

  Section NoSlower.
    Variable c : policy.
    Hypothesis Hc : orderly n k c.
    Hypothesis drops_more : forall e s, c e s = mds k e s \/ c e s = tl (mds k e s).

    Lemma policy_drift s : present (queue n k c) s ->
      change (markov q (queue n k c)) (energy k) s
      <= lambda q * INR k + INR n * mu q - 2 * (capacity - lambda q) * backlog k s.
    Proof.
      intros [Hs _]%(queue_states n k Hk). apply Rle_trans with (2 := energy_drift k q Hq Hk s Hs).
      rewrite change_weighted. apply Rle_trans with
        (weighted q (fun e => 1 * energy k (mds k e s) + -1 * energy k s)).
      - apply weighted_le; [easy|]. intros e _. cbn [move queue].
        pose proof (energy_tl k (mds k e s)). destruct (drops_more e s) as [-> | ->]; lra.
      - rewrite weighted_linear, weighted_constant. lra.
    Qed.

    Lemma policy_stable : lambda q < capacity -> stable q (queue n k c).
    Proof.
      intros Below.
      destruct (multiple_exceeds (2 * (capacity - lambda q)) (lambda q * INR k + INR n * mu q + 1))
        as [j Hj]; [lra|].
      apply (foster_process (queue n k c) (energy k) j 1);
        [now apply queue_well_formed|lra|apply energy_nonnegative|].
      intros s Hs High%le_INR. apply (Rle_trans _ _ _ (policy_drift s Hs)).
      apply (queue_states n k Hk) in Hs as [Hs%(backlog_covers k q Hk) _]. cbn in High. nra.
    Qed.
  End NoSlower.

  Theorem fast_stable K : closed K -> lambda q < capacity -> stable q (queue n k (fast_policy k K)).
  Proof.
    intros HK. apply policy_stable; [now apply fast_orderly|].
    intros e s. cbn. unfold fast. destruct (K _); auto.
  Qed.

  Lemma mds_well_formed : well_formed n mds_queue.
  Proof. now apply queue_well_formed, mds_orderly. Qed.

  Lemma jobs_cover s :
    valid n k s -> INR (waiting_batches s) <= INR (jobs n k s) <= INR n + backlog k s.
  Proof.
    intros Hs. split.
    - apply le_INR. unfold waiting_batches. induction s as [|d [|d1 s] IH]; [cbn; lia..|].
      apply (valid_cons n k Hk) in Hs as [H V%IH]. rewrite jobs_cons by easy. cbn [length] in *.
      lia.
    - clear Hs. unfold backlog. induction s as [|d [|d1 s] IH]; cbn [sum] in *.
      + pose proof (pos_INR n). cbn. lra.
      + generalize (pos_INR (k - d)) (le_INR (n - d) n ltac:(lia)). cbn. lra.
      + rewrite jobs_cons, plus_INR by easy. lra.
  Qed.

  Lemma jobs_jump e s : possible n e -> valid n k s ->
    let jump := INR (jobs n k (mds k e s)) - INR (jobs n k s) in
    match e with Arrival => jump = INR k | Completion _ => -1 <= jump <= 0 end.
  Proof.
    intros He Hs. destruct e as [|u]; cbv zeta.
    - rewrite jobs_arrival, plus_INR by easy. ring.
    - rewrite <- (jobs_completion n k Hk u s He Hs), plus_INR.
      destruct Nat.leb; cbn [Nat.b2n INR]; lra.
  Qed.

  (** Jobs arrive at rate kλ, and end at a rate of at most nμ. *)
  Lemma below_capacity c : orderly n k c -> (forall e s, c e s = mds k e s \/ c e s = s) ->
    stable q (queue n k c) -> lambda q < capacity.
  Proof.
    intros Hc Skips [pi Hpi]. apply Rnot_le_lt. intros Over.
    pose proof load_below as Load. pose proof k_positive.
    pose proof (fun s => proj1 (queue_states n k Hk c s)) as Within.
    assert (Jump : forall e s, possible n e -> within n k (tails c) s ->
              let jump := INR (jobs n k (c e s)) - INR (jobs n k s) in
              match e with Arrival => jump = INR k | Completion _ => -1 <= jump <= 0 end).
    { intros e s He Hs. generalize (jobs_jump e s He (proj1 Hs)). destruct e as [|u];
        [now rewrite (on_arrival n k c)
        |destruct (Skips (Completion u) s) as [-> | ->]; cbv zeta; lra]. }
    revert Hpi.
    apply (no_stationary_distribution _ (markov_regular q _ Hq (queue_well_formed n k Hk c Hc))
             (fun s => INR (jobs n k s)) 0 (INR k + 1)); [|lra| | |].
    - intros top. destruct (whole_above top) as [j Hj]. exists j.
      intros s [Hs%jobs_cover _]%Within High%le_INR. cbn in High. lra.
    - intros s t Hs%Within (e & He & -> & _)%(move_event q _ Hq). apply Rabs_le.
      generalize (Jump e s He Hs). cbn [move queue]. destruct e; cbv zeta; lra.
    - intros s Hs%Within _. rewrite change_weighted.
      apply Rle_trans with (weighted q (fun e => match e with Arrival => INR k | _ => -1 end)).
      + unfold weighted. rewrite sum_constant, seq_length. lra.
      + apply weighted_le; [easy|]. intros e He. generalize (Jump e s He Hs).
        cbn [move queue]. destruct e; cbv zeta; lra.
    - intros s Hs%Within. exists s, (c Arrival s). pose proof (Jump Arrival s I Hs) as J.
      cbv zeta in J. repeat split; [constructor|apply pos_INR| |lra].
      now apply (event_step q (queue n k c) Hq Arrival).
  Qed.

  Theorem mds_capacity : stable q mds_queue <-> lambda q < capacity.
  Proof.
    split; [apply below_capacity|apply policy_stable]; (now apply mds_orderly) || now left.
  Qed.

  Theorem slow_below_capacity K :
    closed K -> stable q (queue n k (slow_policy k K)) -> lambda q < capacity.
  Proof.
    intros HK. apply below_capacity; [now apply slow_orderly|]. intros e s. cbn. unfold slow.
    destruct (K _); auto.
  Qed.

  Theorem mds_jobs_finite pi : is_stationary (markov q mds_queue) pi ->
    exists mean, has_mean (markov q mds_queue) pi (fun s => INR (jobs n k s)) mean.
  Proof.
    intros Hpi. assert (Below : lambda q < capacity) by (apply mds_capacity; now exists pi).
    set (gap := 2 * (capacity - lambda q)). assert (Gap : 0 < gap) by (unfold gap; lra).
    pose proof (markov_regular q _ Hq mds_well_formed) as Regular.
    destruct (drift_bounds_mean q mds_queue pi (energy k) (fun s => gap * INR (jobs n k s))
                (lambda q * INR k + INR n * mu q + gap * INR n) Hq mds_well_formed Hpi)
                  as (v & Mean & _).
    - apply energy_nonnegative.
    - intros s. pose proof (pos_INR (jobs n k s)). nra.
    - intros s Hs. eapply Rle_trans; [apply policy_drift; [now left|exact Hs]|]. fold gap.
      apply (queue_states n k Hk) in Hs as [Hs%jobs_cover _]. nra.
    - eexists. eapply (has_mean_ext _ _ Regular);
        [exact (has_mean_linear _ _ (/ gap) 0 _ _ _ _ Mean Mean)|].
      intros s _. cbv beta. field. lra.
  Qed.

  Theorem mkmn_0_stable : lambda q < capacity -> stable q (mkmn_0_queue n k).
  Proof.
    intros Below%load_below.
    apply (foster_process (mkmn_0_queue n k) INR n (INR n * mu q - lambda q * INR k));
      [now apply mkmn_0_well_formed|lra|apply pos_INR|].
    intros m _ High. rewrite change_weighted. unfold weighted. cbn in High |- *.
    rewrite (sum_ext _ _ (fun _ => -1)), sum_constant, seq_length, plus_INR; [lra|].
    intros u _. compare_all; [|lia]. rewrite minus_INR by lia. cbn. ring.
  Qed.

  (** A rough condition, which shows that slow chains do have stationary distributions. *)
  Theorem slow_stable_at_light_load K :
    closed K -> lambda q * INR k < mu q -> stable q (queue n k (slow_policy k K)).
  Proof.
    intros HK Light. pose proof (slow_orderly n k Hk K HK) as Hc. set (c := slow_policy k K) in *.
    apply (foster_process (queue n k c) (fun s => INR (jobs n k s)) 1 (mu q - lambda q * INR k));
      [now apply queue_well_formed|lra|intros; apply pos_INR|].
    intros s Hs%(queue_states n k Hk) High. rewrite change_weighted. unfold weighted.
    cbn [move queue].
    destruct (last_server_ends_job n k Hk c s Hc Hs) as [->|Last]; [cbn in High; lia|].
    rewrite (on_arrival n k c Hc s Hs). change (arrive k s) with (mds k Arrival s).
    rewrite (jobs_jump Arrival s I (proj1 Hs)).
    match goal with |- context [sum ?l ?f] => enough (sum l f <= -1) by (destruct Hq; nra) end.
    replace (seq 0 n) with (seq 0 (S (n - 1))) by (f_equal; lia).
    rewrite seq_S, sum_app. cbn [sum plus].
    match goal with |- context [sum ?l ?f] => enough (sum l f <= 0) end.
    { apply (f_equal INR) in Last. rewrite S_INR in Last. lra. }
    rewrite <- (sum_zero (seq 0 (n - 1)) (fun _ => 0)) by easy. apply sum_le. intros u Hu%in_seq.
    cbn [c next slow_policy]. unfold slow. destruct (K _); [|lra].
    apply (jobs_jump (Completion u)); [cbn; lia|apply Hs].
  Qed.
End Capacity.
