(** * Little's law for requests, and so the order of the chains in the requests present

    Let F_m(s) be the expected number of the batches waiting in s that are unfinished m ticks later,
    plus the rate of last starts times the service that those batches have left by then. F_0 is
    [requests]. In the steady state each tick takes λ/clock times the chance [late m] off its mean,
    and F_m tends to 0. *)

From Coq Require Import Reals List Bool Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums Stability.Countable.
From Exactq.Mds Require Import Counters Order Bounds Tagged Laws Ticks Means Process Queues.
From Exactq.Mds Require Import Ordering Domination Delay Ending.
Import ListNotations.

Section Chain.
  Variables (q : rates) (k : nat) (c : policy).
  Local Notation n := (servers q).
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat) (Hc : orderly n k c).
  Local Notation states := (within n k (tails c)).
  Local Notation after := (expected q (follow k c)).
  Local Notation open := (open k).
  Local Notation rest := (rest q k).
  Let Clock := clock_positive q Hq.

  (** The sum of g over the waiting batches, and its mean over the one that the next tick starts. *)
  Definition of_waiting (g : tagged -> R) (s : counters) : R :=
    ∑ later ∈ seq 0 (waiting_batches s), g (Waiting s later).

  Definition of_started (g : tagged -> R) (s : counters) : R :=
    weighted q (on_last_start k c (fun done => g (Started done)) s) / clock q.

  (** After an event the batches are those before it, each followed, and any new one. *)
  Lemma event_flow g e s : possible n e -> states s ->
    of_waiting g (c e s) + on_last_start k c (fun done => g (Started done)) s e
    = of_waiting (fun r => g (follow k c e r)) s + match e with Arrival => g (tag k s) | _ => 0 end.
  Proof.
    intros He Hs. unfold of_waiting, tag. destruct e as [|u]; cbn [on_last_start follow].
    - rewrite (on_arrival n k c Hc s Hs). unfold arrive. destruct (Nat.leb_spec k (hd O s)).
      + now rewrite (valid_idle n k Hk s) by (apply Hs || easy).
      + replace (waiting_batches (s ++ [O])) with (S (waiting_batches s)).
        * cbn [seq sum]. rewrite <- seq_shift, sum_map. ring.
        * destruct Hs as [Hs _], s; [easy|]. unfold waiting_batches. rewrite app_length. cbn. lia.
    - pose proof (completion_length n k Hk c Hc u s Hs) as Drop.
      assert (0 < length (c (Completion u) s) <= length s)%nat as Count.
      { split; [destruct (states_step n k c Hc _ s He Hs) as [V _], (c _ s); cbn; easy || lia|].
        pose proof (raise_length u s).
        destruct (on_completion n k c Hc u s Hs) as [<-|[<-|[<-|[]]]], (raise u s); cbn in *; lia. }
      set (next := c _ s) in *. unfold waiting_batches.
      destruct (Nat.ltb_spec (length next) (length s));
        [replace (length s - 1)%nat with (S (length next - 1)) by lia;
         rewrite seq_S, sum_app; cbn [sum plus]; rewrite Nat.ltb_irrefl, !Rplus_0_r
        |replace (length s) with (length next) by lia];
        f_equal; apply sum_ext; intros later Hlater%in_seq; compare_all; easy || lia.
  Qed.

  Lemma tick_flow g s : states s ->
    tick q c (of_waiting g) s + of_started g s
    = of_waiting (tick q (follow k c) g) s + lambda q / clock q * g (tag k s).
  Proof.
    intros Hs. pose proof (weighted_ext q Hq _ _ (fun e He => event_flow g e s He Hs)) as Flow.
    unfold of_started, tick. unfold weighted in *.
    rewrite <- !sum_plus, (sum_zero _ (fun _ => 0)) in Flow by easy.
    unfold of_waiting at 3 4 in Flow. rewrite sum_swap in Flow. unfold of_waiting at 3.
    unfold Rdiv. rewrite <- sum_times_r, <- sum_plus, <- !sum_times_l.
    apply (f_equal (Rmult (/ clock q))) in Flow. cbv beta in *. lra.
  Qed.

  Lemma of_started_le g h s : (forall done, g (Started done) <= h (Started done)) ->
    of_started g s <= of_started h s.
  Proof.
    intros H. apply Rmult_le_compat_r; [left; now apply Rinv_0_lt_compat|].
    apply (weighted_le q Hq). intros [|u] _; cbn [on_last_start]; compare_all; auto with real.
  Qed.

  Lemma of_started_linear a g b h s :
    of_started (fun r => a * g r + b * h r) s = a * of_started g s + b * of_started h s.
  Proof.
    unfold of_started, Rdiv. rewrite <- !Rmult_assoc, <- Rmult_plus_distr_r, <- weighted_linear.
    f_equal. apply (weighted_ext q Hq). intros [|u] _; cbn [on_last_start]; compare_all; ring.
  Qed.

  Lemma of_started_nonnegative g s : (forall r, 0 <= g r) -> 0 <= of_started g s.
  Proof.
    intros G. apply Rle_trans with (of_started (fun r => 0 * g r + 0 * g r) s);
      [rewrite of_started_linear; lra|].
    apply of_started_le. intros done. specialize (G (Started done)). lra.
  Qed.

  Definition left_after (m : nat) (s : counters) : R :=
    of_waiting (after m open) s + of_started (after m rest) s.

  Lemma requests_split s : requests q k c s = INR (waiting_batches s) + of_started rest s.
  Proof.
    unfold requests, of_started. f_equal. set (g := on_last_start _ _ _ s).
    rewrite (weighted_ext q Hq (on_last_start _ _ _ s) (fun e => clock q * g e + 0 * g e)).
    - rewrite weighted_linear. field. lra.
    - intros [|u] _; cbn [g on_last_start Ending.rest]; compare_all; ring.
  Qed.

  Lemma waiting_range m s : 0 <= of_waiting (after m open) s <= INR (waiting_batches s).
  Proof.
    rewrite <- (Rmult_1_r (INR _)), <- (seq_length (waiting_batches s) 0), <- sum_constant.
    split; [apply sum_nonneg|apply sum_le]; intros; now apply open_range.
  Qed.

  Lemma started_range m s : 0 <= of_started (after m rest) s <= of_started rest s.
  Proof.
    split; [apply of_started_nonnegative; intros; now apply rest_range|].
    apply of_started_le. intros done. induction m as [|m IH]; [now right|].
    generalize (rest_step q k c Hq Hk m done) (open_range q k c Hq m (Started done)). lra.
  Qed.

  Lemma requests_range : exists most, forall s,
    INR (waiting_batches s) <= requests q k c s <= INR (waiting_batches s) + most.
  Proof.
    set (most := clock q * (INR k / mu q)).
    assert (Rest : forall r, 0 <= rest r <= most).
    { intros r. generalize (rest_range q k c Hq Hk 0 r) (rest_range q k c Hq Hk 0 (Waiting [] 0)).
      fold most. cbn. unfold Ending.open. cbn [unfinished]. destruct unfinished; lra. }
    exists most. intros s. rewrite requests_split. pose proof (started_range 0 s).
    enough (of_started rest s <= most) by lra. apply Rle_div_l; [easy|].
    rewrite Rmult_comm, <- weighted_constant. apply (weighted_le q Hq).
    pose proof (Rest (Started 0)).
    intros [|u] _; cbn [on_last_start]; compare_all; lra || apply Rest.
  Qed.

  Lemma requests_nonnegative s : 0 <= requests q k c s.
  Proof.
    destruct requests_range as [most H]. generalize (H s) (pos_INR (waiting_batches s)). lra.
  Qed.

  Lemma left_step m s : states s ->
    1 * tick q c (of_waiting (after m open)) s + 1 * of_started (after m rest) s
    = 1 * left_after (S m) s + lambda q / clock q * late q k c m s.
  Proof.
    intros Hs%(tick_flow (after m open)).
    assert (of_started (after m rest) s
            = 1 * of_started (after (S m) rest) s + 1 * of_started (after m open) s) as ->.
    { rewrite <- of_started_linear.
      apply Rle_antisym; apply of_started_le; intros; rewrite (rest_step q k c Hq Hk m); lra. }
    change (late q k c m s) with (after m open (tag k s)).
    change (tick q (follow k c) (after m open)) with (after (S m) open) in Hs.
    unfold left_after. lra.
  Qed.

  Lemma left_ends s : states s -> is_lim_seq (fun m => left_after m s) 0.
  Proof.
    intros Hs.
    assert (Start : forall e, is_lim_seq
              (fun m => on_last_start k c (fun done => after m rest (Started done)) s e) 0).
    { intros [|u]; cbn [on_last_start]; compare_all; auto using rest_ends, is_lim_seq_const. }
    replace 0 with (∑ _l ∈ seq 0 (waiting_batches s), 0 + weighted q (fun _ => 0) / clock q)
      by (rewrite weighted_constant, sum_constant; lra).
    apply is_lim_seq_plus'.
    - apply limit_of_sum. intros later H%in_seq. apply request_ends; [easy..|].
      split; [easy|]. unfold waiting_batches in H. lia.
    - apply is_lim_seq_mult'; [|apply is_lim_seq_const].
      apply is_lim_seq_plus'; apply limit_scale; [|apply limit_of_sum; intros]; apply Start.
  Qed.

  Variable pi : counters -> R.
  Local Notation chain := (markov q (queue n k c)).
  Hypothesis Hpi : is_stationary chain pi.
  Let Formed := queue_well_formed n k Hk c Hc.
  Let Regular := markov_regular q _ Hq Formed.
  Let Mass := proj1 Hpi.

  Lemma late_has_mean m : has_mean chain pi (late q k c m) (mean chain pi (late q k c m)).
  Proof.
    apply (has_mean_dominated chain pi Regular Mass _ (fun _ => 1) 1);
      [intros; now apply open_range|now apply has_mean_constant].
  Qed.

  Theorem little_law v :
    has_mean chain pi (requests q k c) v -> mean_delay q k c pi (v / lambda q).
  Proof.
    intros Mean. set (chance m := mean chain pi (late q k c m)).
    exists chance. split; [exact late_has_mean|].
    set (lost m := lambda q / clock q * (∑ i ∈ seq 0 m, chance i)).
    assert (Parts : forall m s, 0 <= of_waiting (after m open) s <= requests q k c s
                                /\ 0 <= of_started (after m rest) s <= requests q k c s
                                /\ 0 <= left_after m s <= requests q k c s).
    { intros m s. rewrite requests_split. generalize (waiting_range m s) (started_range m s).
      unfold left_after. lra. }
    assert (Left : forall m, has_mean chain pi (left_after m) (v - lost m)).
    { induction m as [|m IH].
      - replace (v - lost O) with v by (unfold lost; cbn; ring).
        apply (has_mean_ext chain pi Regular _ _ _ Mean). intros s _. rewrite requests_split.
        unfold left_after, of_waiting. cbn. now rewrite sum_constant, seq_length, Rmult_1_r.
      - pose proof (has_mean_dominated chain pi Regular Mass _ _ _
                      (fun s => proj1 (Parts m s)) Mean) as W.
        apply (has_mean_linear chain pi 1 (-1) _ _ _ _ IH) in W as Rest.
        apply (tick_keeps_any_mean q (queue n k c) pi _ _ Hq Formed Hpi) in W; [|apply Parts].
        pose proof (has_mean_linear chain pi 1 (- (lambda q / clock q)) _ _ _ _
                      (has_mean_linear chain pi 1 1 _ _ _ _ W Rest) (late_has_mean m)) as Next.
        evar (value : R). replace (v - lost (S m)) with value; subst value.
        + apply (has_mean_ext chain pi Regular _ _ _ Next).
          intros s Hs%(queue_states n k Hk)%(left_step m). unfold left_after at 1.
          cbn [move queue carrier]. lra.
        + unfold lost. rewrite seq_S, sum_app. cbn [sum Nat.add]. fold (chance m). ring. }
    pose proof (means_vanish chain pi Regular Mass _ _ _ _
                  (fun m s => proj2 (proj2 (Parts m s))) Left Mean
                  (fun s Hs => left_ends s (proj1 (queue_states n k Hk c s) Hs))) as Zero.
    apply (is_lim_seq_minus' _ _ _ _ (is_lim_seq_const v)) in Zero.
    apply (limit_scale (clock q / lambda q)) in Zero.
    pose proof Hq as (_ & ? & _).
    replace (clock q * (v / lambda q)) with (clock q / lambda q * (v - 0)) by (field; lra).
    refine (is_lim_seq_ext _ _ _ _ Zero). intros m. unfold lost. field. lra.
  Qed.

  Lemma requests_finite :
    (exists v, has_mean chain pi (requests q k c) v)
    <-> exists b, has_mean chain pi (fun s => INR (waiting_batches s)) b.
  Proof.
    destruct requests_range as [most Range]. split; intros [v Mean];
      [|apply (has_mean_linear chain pi most 1 _ _ _ _ (has_mean_constant _ _ Mass 1)) in Mean];
      eexists; refine (has_mean_dominated chain pi Regular Mass _ _ _ _ Mean); intros s;
      generalize (Range s) (pos_INR (waiting_batches s)); lra.
  Qed.
End Chain.

(** The reward is not monotone in the state. Its means are ordered because the delays are. *)
Theorem requests_ordered q k c c' : positive_rates q -> (1 <= k <= servers q)%nat ->
  slower (servers q) k c c' ->
  mean_at_most (markov q (queue (servers q) k c')) (requests q k c')
               (markov q (queue (servers q) k c)) (requests q k c).
Proof.
  intros Hq Hk Slower pi' pi v Hpi' Hpi Mean. pose proof Slower as [Hc Hc' _].
  destruct (slower_outperformed q k Hq Hk c c' Slower) as [Measures Delays].
  destruct (proj1 (requests_finite q k c Hq Hk Hc pi Hpi)) as [b Batches]; [now exists v|].
  destruct (proj2 (Measures _ (waiting_batches_congestion _ k Hk)) pi' pi b Hpi' Hpi Batches)
    as (b' & Batches' & _).
  destruct (proj2 (requests_finite q k c' Hq Hk Hc' pi' Hpi')) as [v' Mean']; [now exists b'|].
  exists v'. split; [exact Mean'|].
  apply little_law in Mean as (chance & Late & Sum), Mean' as (chance' & Late' & Sum'); [|easy..].
  assert (Order : clock q * (v' / lambda q) <= clock q * (v / lambda q)).
  { refine (limit_le _ _ _ _ _ Sum' Sum). intros ticks. apply sum_le. intros m _.
    destruct (proj2 (Delays m) pi' pi _ Hpi' Hpi (Late m)) as (w & W & Less).
    now rewrite (limit_unique _ _ _ (Late' m) W). }
  apply Rmult_le_reg_l, Rmult_le_reg_r in Order;
    [easy|apply Rinv_0_lt_compat, Hq|now apply clock_positive].
Qed.
