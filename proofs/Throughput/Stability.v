(** * When Reservation(1) has a stationary distribution

    The drift function is the number of jobs, with an offset for the phase. If it changes at the
    same rate in every phase, the sign of that rate decides. *)

From Coq Require Import Reals List Relations Lra Lia.
From Exactq Require Import Sums.
From Exactq.Stability Require Import Filters Countable Balance Foster.
From Exactq.Mds Require Import Counters Order Servers Laws OnServers Process Reachable.
From Exactq.Mds Require Capacity.
From Exactq Require Import Throughput.Transitions.
Import ListNotations.

(** Let two batches or more wait, the first with d jobs started, and let z servers idle. Then
    completions lower jobs + [offset d z] at the rate kμ[capacity], whatever d and z are. *)
Definition constant_drift (n k : nat) (capacity : R) : Prop :=
  exists offset : nat -> nat -> R, forall d z, (z <= d < k)%nat ->
    (INR n - INR d) * (1 + offset d z - if (k <=? S d)%nat then offset z O else offset (S d) z)
    + (INR d - INR z) * (1 + offset d z - offset d (S z)) = INR k * capacity.

Section Stability.
  Variables (q : rates) (k : nat) (rule : event -> system -> system).
  Local Notation n := (servers q).
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat).
  Hypothesis Hrule : acts_as n rule (reservation k 1).
  Local Notation c := (markov q (on_servers n k rule)).
  Local Notation view := (reservation_counters 1).
  Local Notation jobs_of := (system_jobs k n).
  Let Hc := servers_regular q k 1 rule Hq Hk Hrule.
  Let Reached := listed_reached q k 1 rule Hk Hrule.
  Let Within := view_within q k 1 rule Hk Hrule.
  Let Jobs := view_jobs q k 1 rule Hk Hrule.

  Lemma crowded_shape x : reachable n rule x -> (n + k < jobs_of x)%nat ->
    exists d z b, view x = queued d z (S b) /\ (z <= d < k)%nat.
  Proof.
    intros Hx. rewrite <- Jobs by easy.
    destruct (two_shapes q k Hk _ (Within x Hx)) as [(d & -> & _)|(d & z & [|b] & -> & H)];
      [cbn; lia..|eauto].
  Qed.

  Lemma arrivals_climb x more : reachable n rule x ->
    exists y, leads_to c x y /\ reachable n rule y /\ (more + jobs_of x <= jobs_of y)%nat.
  Proof.
    revert x. induction more as [|more IH]; intros x Hx.
    { exists x. now split; [constructor|]. }
    destruct (IH _ (reachable_arrival _ _ _ Hx)) as (y & Path & Hy & High). exists y.
    rewrite (arrival_jobs q k 1) in High by easy. repeat split; [|easy|lia].
    econstructor; [now apply (event_step q (on_servers n k rule) Hq Arrival)|exact Path].
  Qed.

  Section Offset.
    Variable offset : nat -> nat -> R.

    Definition load (s : counters) : R := INR (jobs n k s) + offset (nth 0 s O) (nth 1 s O).

    Lemma load_near_jobs : exists b, 0 < b /\
      forall x, reachable n rule x -> - b <= load (view x) - INR (jobs_of x) <= b.
    Proof.
      destruct (list_bounded (list_prod (seq 0 (S n)) (seq 0 (S n)))
                  (fun '(d, z) => Rabs (offset d z))) as (b & Hb & Bound).
      exists b. split; [easy|]. intros x Hx. unfold load. rewrite Jobs by easy.
      enough (Rabs (offset (nth 0 (view x) O) (nth 1 (view x) O)) <= b) by (split_Rabs; lra).
      apply (Bound (_, _)), in_prod; apply in_seq;
        destruct (two_shapes q k Hk _ (Within x Hx)) as [(d & -> & ?)|(d & z & ? & -> & ?)];
        cbn; lia.
    Qed.

    Lemma load_queued d z b : (d <= k)%nat -> (z <= k)%nat ->
      load (queued d z b) = INR k - INR d + INR n - INR z + INR k * INR b + offset d z.
    Proof.
      intros. unfold load. rewrite queued_jobs, !plus_INR, mult_INR, !minus_INR by lia.
      cbn [nth]. ring.
    Qed.

    Lemma load_arrival x : reachable n rule x -> (n + k < jobs_of x)%nat ->
      load (view (rule Arrival x)) = load (view x) + INR k.
    Proof.
      intros Hx (d & z & b & E & H)%(crowded_shape x Hx).
      rewrite (view_arrival q k 1), (step_arrival q), E by auto.
      rewrite (queued_arrival q), !load_queued, (S_INR (S b)) by lia. ring.
    Qed.
  End Offset.

  Lemma drift_function capacity : constant_drift n k capacity -> exists offset,
    forall x, reachable n rule x -> (n + k < jobs_of x)%nat ->
      change c (fun y => load offset (view y)) x = INR k * (lambda q - capacity * mu q).
  Proof.
    intros [offset Drift]. exists offset. intros x Hx (d & z & b & E & H)%(crowded_shape x Hx).
    pose proof (Within x Hx) as W. rewrite servers_change by easy. rewrite E in *.
    rewrite queued_change, !minus_INR by (easy || lia).
    replace (INR k * _) with (lambda q * INR k - mu q * (INR k * capacity)) by ring.
    rewrite <- (Drift d z H). destruct (Nat.leb_spec k (S d)).
    - change (tl (queued d z (S b))) with (queued z O b).
      rewrite !load_queued by lia. replace k with (S d) by lia. rewrite !S_INR. cbn [INR]. ring.
    - rewrite !load_queued, !S_INR by lia. ring.
  Qed.

  Theorem constant_drift_stability capacity : constant_drift n k capacity ->
    Capacity.stable q (on_servers n k rule) <-> lambda q < capacity * mu q.
  Proof.
    intros [offset Drift]%drift_function. destruct (load_near_jobs offset) as (b & Hb & Near).
    set (V y := load offset (view y)) in *. assert (K : 0 < INR k) by (apply lt_0_INR; lia).
    split.
    - intros [pi Hpi]. apply Rnot_le_lt. intros Over. revert Hpi.
      apply (no_stationary_distribution c Hc V (INR (n + k) + b) (1 + INR k + 2 * b)); unfold V.
      + intros top. destruct (whole_above (top + b)) as [j Hj]. exists j.
        intros x Hx%Reached%Near High%le_INR. cbn [height markov level_of on_servers] in High. lra.
      + lra.
      + intros x t Hx%Reached (e & He & -> & _)%(move_event q _ Hq). cbn [move on_servers].
        pose proof (jobs_near q k 1 rule Hk Hrule e x He Hx) as [Down Up%le_INR].
        assert (Fall : (jobs_of x <= S (jobs_of (rule e x)))%nat) by lia. apply le_INR in Fall.
        rewrite plus_INR in Up. rewrite S_INR in Fall. apply Rabs_le.
        generalize (Near x Hx) (Near _ (reachable_step _ _ e x He Hx)). lra.
      + intros x Hx%Reached High. fold V. rewrite Drift; [nra|easy|].
        apply INR_lt. generalize (Near x Hx). lra.
      + intros x Hx%Reached. destruct (whole_above (INR (n + k) + 2 * b)) as [j Hj].
        destruct (arrivals_climb x j Hx) as (y & Path & Hy & High%le_INR).
        rewrite plus_INR in High. pose proof (pos_INR (jobs_of x)). pose proof (Near y Hy).
        exists y, (rule Arrival y). rewrite load_arrival by (easy || (apply INR_lt; lra)).
        repeat split; [easy|lra|now apply (event_step q (on_servers n k rule) Hq Arrival)|lra].
    - intros Under.
      apply (foster c (all_idle n) (fun y => 1 * V y + b) (S (n + k))
               (INR k * (capacity * mu q - lambda q)) Hc); [apply Reached; constructor|nra|..].
      + intros x Hx%Reached%Near. generalize (pos_INR (jobs_of x)). unfold V. lra.
      + intros x Hx%Reached High.
        rewrite (change_linear c 1 V), change_constant, Drift by easy. lra.
  Qed.
End Stability.
