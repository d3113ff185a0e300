(** * A tagged request ends, and one that has started s jobs does so in H(s)/μ on average *)

From Coq Require Import Reals List Bool Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums Stability.Countable.
From Exactq.Mds Require Import Counters Order Bounds Tagged Laws Ticks Means Delay.
Import ListNotations.

Lemma harmonic_range s : 0 <= harmonic s <= INR s.
Proof.
  induction s as [|s IH]; [cbn; lra|]. cbn [harmonic]. rewrite S_INR. pose proof (pos_INR s).
  assert (0 < / (INR s + 1)) by (apply Rinv_0_lt_compat; lra).
  assert (/ (INR s + 1) * (INR s + 1) = 1) by (field; lra). nra.
Qed.

Section Chain.
  Variables (q : rates) (k : nat) (c : policy).
  Local Notation n := (servers q).
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat) (Hc : orderly n k c).
  Local Notation states := (within n k (tails c)).
  Local Notation follow := (follow k c).
  Local Notation after := (expected q follow).
  Let Clock := clock_positive q Hq.

  Definition open (r : tagged) : R := if unfinished k r then 1 else 0.

  Lemma open_range m r : 0 <= after m open r <= 1.
  Proof. apply expected_between; [easy|]. intros t. unfold open. destruct unfinished; lra. Qed.

  (** ** Every request ends *)

  Definition work (r : tagged) : nat :=
    match r with
    | Waiting s later => k * (length s - later) - hd 0 s
    | Started done => k - done
    end%nat.

  Lemma work_falls e r : tracked n k c r -> (work (follow e r) <= work r)%nat.
  Proof.
    intros Hr. destruct r as [s later|], e as [|u]; cbn [Counters.follow];
      [| |easy|destruct (_ && _); cbn; lia]; pose proof (tracked_head n k Hk c _ _ Hr) as Head;
      destruct Hr as [Hs L].
    - rewrite (arrival_appends n k Hk c Hc) by easy. cbn [work]. rewrite app_length.
      destruct s; cbn [length hd app] in *; nia.
    - unfold waiting_batches. destruct s as [|d s]; [easy|]. pose proof (raise_length u s).
      destruct (on_completion n k c Hc u _ Hs) as [<-|[<-|[<-|[]]]]; cbn [raise];
        destruct (d <=? u)%nat; compare_all; cbn [work length hd tl] in *; nia.
  Qed.

  Lemma work_ends r : tracked n k c r -> unfinished k r = true ->
    exists u, (u < n /\ work (follow (Completion u) r) < work r)%nat.
  Proof.
    destruct r as [s later|done]; intros Hr Open.
    - exists (n - 1)%nat. pose proof (tracked_head n k Hk c _ _ Hr) as Head. destruct Hr as [Hs L].
      cbn [Counters.follow]. rewrite (on_last_server n k c Hc s Hs). unfold waiting_batches.
      destruct s as [|d [|d1 s]]; cbn [length hd] in *; [lia..|]. cbn [mds raise].
      destruct (Nat.leb_spec d (n - 1)); [|lia]. cbn [settle].
      destruct (k <=? S d)%nat; compare_all; cbn [work length hd] in *; nia.
    - exists done. apply Nat.ltb_lt in Open. cbn [Counters.follow]. compare_all; cbn; lia.
  Qed.

  Lemma work_drift m : forall r, tracked n k c r ->
    1 * after (S m) (fun r => INR (work r)) r + mu q / clock q * after m open r
    <= after m (fun r => INR (work r)) r.
  Proof.
    induction m as [|m IH]; intros r Hr.
    - assert (Fall : tick q follow (fun t => INR (work r - work t)) r
                     = 1 * tick q follow (fun _ => INR (work r)) r
                       + -1 * tick q follow (fun t => INR (work t)) r).
      { rewrite <- tick_linear. apply (tick_ext q Hq). intros e _.
        rewrite minus_INR by now apply work_falls. ring. }
      rewrite tick_constant in Fall by easy. cbn [expected Nat.iter nat_rect]. unfold open.
      destruct (unfinished k r) eqn:Open.
      + destruct (work_ends r Hr Open) as (u & Hu & Less).
        pose proof (tick_term q Hq follow (fun t => INR (work r - work t)) u r
                      (fun _ => pos_INR _) Hu) as Term. cbv beta in Term.
        assert (1 <= INR (work r - work (follow (Completion u) r))) by (apply (le_INR 1); lia).
        assert (0 < mu q / clock q) by (apply Rdiv_lt_0_compat; [apply Hq|easy]). nra.
      + pose proof (expected_nonnegative q Hq follow (fun t => INR (work r - work t)) 1
                      (fun _ => pos_INR _) r) as Sign.
        cbn [expected Nat.iter nat_rect] in Sign. lra.
    - change (after (S ?m) ?f r) with (tick q follow (after m f) r). rewrite <- tick_linear.
      apply tick_le; [easy|]. intros e He. now apply IH, follow_tracked.
  Qed.

  Theorem request_ends r : tracked n k c r -> is_lim_seq (fun m => after m open r) 0.
  Proof.
    intros Hr. set (left m := after m (fun r => INR (work r)) r).
    assert (Chance : 0 < mu q / clock q) by (apply Rdiv_lt_0_compat; [apply Hq|easy]).
    assert (Step : forall m, 0 <= mu q / clock q * after m open r <= left m - left (S m)).
    { intros m. generalize (work_drift m r Hr) (open_range m r). unfold left. nra. }
    destruct (ex_finite_lim_seq_decr left 0) as [limit L].
    - intros m. specialize (Step m). lra.
    - intros m. apply expected_nonnegative; auto using pos_INR.
    - pose proof (is_lim_seq_minus' _ _ _ _ L (proj1 (is_lim_seq_incr_1 _ _) L)) as Falls.
      rewrite Rminus_eq_0 in Falls.
      apply (is_lim_seq_le_le _ _ _ _ Step (is_lim_seq_const 0)) in Falls.
      apply (limit_scale (clock q / mu q)) in Falls.
      rewrite Rmult_0_r in Falls. refine (is_lim_seq_ext _ _ _ _ Falls). intros m.
      pose proof Hq as (_ & _ & ?). field. lra.
  Qed.

  (** ** The ticks that a started request has left *)

  Definition rest (r : tagged) : R :=
    match r with Started done => clock q * (harmonic (k - done) / mu q) | _ => 0 end.

  Lemma rest_step m : forall done,
    after m rest (Started done)
    = 1 * after (S m) rest (Started done) + 1 * after m open (Started done).
  Proof.
    induction m as [|m IH]; intros done.
    - cbn [expected Nat.iter nat_rect]. unfold tick, weighted, open.
      cbn [Counters.follow unfinished].
      pose proof Hq as (_ & _ & Mu). set (here := rest (Started done)).
      destruct (Nat.ltb_spec done k).
      + replace (seq 0 n) with (seq 0 (done + ((k - done) + (n - k)))) by (f_equal; lia).
        rewrite !seq_app, !sum_app, (sum_ext (seq 0 _) _ (fun _ => here)),
          (sum_ext (seq _ (k - done)) _ (fun _ => rest (Started (S done)))),
          (sum_ext (seq _ (n - k)) _ (fun _ => here)), !sum_constant, !seq_length
          by (intros u Hu%in_seq; compare_all; easy || lia).
        unfold here, rest.
        replace (harmonic (k - done)) with (harmonic (k - S done) + / INR (k - done))
          by now replace (k - done)%nat with (S (k - S done)) by lia.
        rewrite !minus_INR by lia. pose proof (lt_INR _ _ H). unfold clock in *. field. lra.
      + rewrite (sum_ext _ _ (fun _ => here)) by (intros; compare_all; easy || lia).
        rewrite sum_constant, seq_length. unfold clock in *. field. lra.
    - change (after (S ?m) ?f ?r) with (tick q follow (after m f) r). rewrite <- tick_linear.
      unfold tick. f_equal. apply (weighted_ext q Hq).
      intros [|u] _; cbn; [|destruct (_ && _)]; apply IH.
  Qed.

  Lemma rest_range m : forall r,
    0 <= after m rest r <= clock q * (INR k / mu q) * after m open r.
  Proof.
    assert (0 < / mu q) by apply Rinv_0_lt_compat, Hq. pose proof (pos_INR k).
    induction m as [|m IH]; intros r.
    - destruct r as [|done]; cbn [expected Nat.iter nat_rect rest]; unfold open; cbn [unfinished].
      + repeat apply conj || apply Rmult_le_pos; lra.
      + compare_all; [|replace (k - done)%nat with O by lia; cbn; lra].
        generalize (harmonic_range (k - done)) (le_INR (k - done) k ltac:(lia)). intros.
        rewrite Rmult_1_r. split; [repeat apply Rmult_le_pos|apply Rmult_le_compat_l]; nra.
    - change (after (S ?m) ?f r) with (tick q follow (after m f) r).
      set (most := clock q * _) in *.
      pose proof (tick_linear q follow most (after m open) 0 open r) as E.
      rewrite Rmult_0_l, Rplus_0_r in E. rewrite <- E.
      rewrite <- (tick_constant q Hq follow 0 r) at 1.
      split; apply (tick_le q Hq); intros e _; specialize (IH (follow e r)); lra.
  Qed.

  Lemma rest_ends done : is_lim_seq (fun m => after m rest (Started done)) 0.
  Proof.
    apply (is_lim_seq_le_le _ _ _ _ (fun m => rest_range m _) (is_lim_seq_const 0)).
    rewrite <- (Rmult_0_r (clock q * (INR k / mu q))). now apply limit_scale, request_ends.
  Qed.
End Chain.
