(** * A QBD that is the slow or the fast chain on its low levels is that chain on all

    One more untouched batch behind an untouched batch changes no step. So the moves repeat from
    level 2 on, and each reward is affine in the level. *)

From Coq Require Import QArith Reals List Bool Lia Lra.
From Exactq Require Import Sums Stability.Countable.
From Exactq.Checker Require Import Certificate Sparse QbdCheck Chains Meaning Arithmetic Residuals.
From Exactq.Checker Require Import QbdStates.
From Exactq.Rules Require Import Policies Rewards Compare CompareSound MdsCheck MdsRewards.
From Exactq.Mds Require Import Counters Order Tails Bounds Jobs Laws Ticks Means Process Queues.
From Exactq.Mds Require Import Delay Image.
Import ListNotations.
Open Scope R_scope.

Local Notation longer s := (s ++ [O]).

Lemma tail_of_longer s : tail_of (longer s) = tail_of s.
Proof. destruct s; [easy|apply nonzero_append]. Qed.

Lemma raise_longer u s : raise u (longer (longer s)) = longer (raise u (longer s)).
Proof. induction s as [|d s IH]; [easy|]. cbn. rewrite IH. now destruct Nat.leb. Qed.

Lemma mds_longer k e s : s <> [] -> (hd O s < k)%nat ->
  mds k e (longer (longer s)) = longer (mds k e (longer s)) /\ mds k e (longer s) <> [].
Proof.
  intros N Head. destruct e as [|u]; cbn [mds].
  - destruct s; [easy|]. unfold arrive. cbn [hd app] in *. compare_all; easy || lia.
  - rewrite raise_longer. pose proof (raise_length u (longer s)) as L. rewrite app_length in L.
    destruct s; [easy|]. destruct (raise u _) as [|d [|]]; cbn in *; try lia. now destruct Nat.leb.
Qed.

Lemma is_state_sound K top s : is_state K top s = true ->
  s <> [] /\ descending (top :: s) /\ K (tail_of s) = true.
Proof.
  destruct s as [|d s]; [easy|]. intros [D Tail]%andb_prop. split; [easy|split; [|easy]].
  clear Tail. revert top D. induction (d :: s) as [|x l IH]; intros top; [cbn; auto with arith|].
  now intros [H%Nat.leb_le D%IH]%andb_prop.
Qed.

Section Side.
  Variables (n k : nat) (arrivals service : Q) (K : list nat -> bool) (c : policy).
  Let q := {| servers := n; lambda := Q2R arrivals; mu := Q2R service |}.
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat) (HK : closed K).
  Hypothesis Either : c = slow_policy k K \/ c = fast_policy k K.
  Local Notation m := (side_model n k arrivals service c).
  Local Notation chain := (markov q (queue n k c)).

  Lemma step_longer e s : s <> [] -> (hd O s < k)%nat ->
    c e (longer (longer s)) = longer (c e (longer s)) /\ c e (longer s) <> [].
  Proof.
    intros N Head. destruct (mds_longer k e s N Head) as [E Some].
    assert (K [] = true) by apply HK.
    destruct Either as [-> | ->]; cbn [next slow_policy fast_policy]; unfold slow, fast;
      rewrite E, tail_of_longer; destruct (K (tail_of _)) eqn:Out; try easy; [now destruct s|].
    destruct (mds k e (longer s)) as [|d [|]]; easy || (cbn in Out; congruence).
  Qed.

  Lemma requests_longer s : s <> [] -> (hd O s < k)%nat ->
    requests q k c (longer (longer s)) = requests q k c (longer s) + 1.
  Proof.
    intros N Head. unfold requests. rewrite Rplus_assoc, (Rplus_comm _ 1), <- Rplus_assoc. f_equal.
    - rewrite <- S_INR. f_equal. unfold waiting_batches. rewrite !app_length. cbn. lia.
    - apply (weighted_ext q Hq). intros [|u] _; cbn [on_last_start]; [now destruct s|].
      destruct (step_longer (Completion u) s N Head) as [-> Some].
      rewrite !(app_length _ [O]), !Nat.add_1_r. now destruct (c _ _).
  Qed.

  Variables (given : qbd_certificate) (all : list counters).
  Local Notation state_at := (state_at m given all).
  Local Notation width := (width (blocks given)).
  Hypotheses (Fits : qbd_fits given = true) (Same : same_chain m given all = true).
  Hypothesis Lowest : forall s, In s (Compare.level m given all 0) ->
    is_state K (if (waiting_batches s =? 0)%nat then n else pred k) s = true.
  Hypothesis Phases : forall s, In s (Compare.level m given all 1) -> is_state K (pred k) s = true.

  Lemma state_in_level j p : (p < width j)%N -> In (state_at j p) (Compare.level m given all j).
  Proof.
    rewrite <- (level_size m given all Fits Same). intros H. apply nth_In. unfold size in H. lia.
  Qed.

  Lemma state_longer j p : (p < width 1)%N -> state_at (S (S j)) p = longer (state_at (S j) p).
  Proof.
    rewrite <- (level_size m given all Fits Same). unfold size, CompareSound.state_at.
    cbn [Compare.level]. rewrite map_length. intros Hp.
    rewrite (nth_indep _ _ (lengthened m (S j) [])), (nth_indep _ (no_jobs m) (lengthened m j [])),
      !map_nth by (rewrite map_length; lia).
    cbn. now rewrite <- app_assoc, <- repeat_cons.
  Qed.

  Lemma upper_state j p : (p < width 1)%N -> let s := state_at (S j) p in
    within n k K s /\ (hd O s < k /\ j <= waiting_batches s /\ k * j <= jobs n k s)%nat.
  Proof.
    intros Hp. cbv zeta. induction j as [|j ([V Tail] & Head & Batches & Jobs)].
    - destruct (is_state_sound _ _ _ (Phases _ (state_in_level 1 p Hp))) as (N & [Head D] & Tail).
      split; [split; [apply (valid_below n k Hk)|]|]; easy || lia.
    - rewrite state_longer by easy. set (s := state_at (S j) p) in *.
      generalize (mds_valid n k Hk Arrival s I V) (jobs_arrival n k Hk s V). cbn [mds].
      unfold arrive. compare_all; [lia|]. intros V' ->. unfold within, waiting_batches in *.
      rewrite tail_of_longer, app_length. clearbody s. destruct s; [easy|].
      split; [easy|cbn [length hd app] in *; lia].
  Qed.

  Lemma state_within j p : (p < width j)%N -> within n k K (state_at j p).
  Proof.
    destruct j; [|apply upper_state].
    intros (N & [Head D] & Tail)%state_in_level%Lowest%is_state_sound.
    split; [|easy]. destruct (state_at 0 p) as [|d [|]]; cbn in *; intuition easy || lia.
  Qed.

  Theorem all_levels j : forall g p, (p < width j)%N ->
    generator (qbd_chain given) (fun i r => g (state_at i r)) j p = change chain g (state_at j p).
  Proof.
    induction j as [j IH] using lt_wf_ind. intros g p Hp. destruct (le_lt_dec 4 j) as [Hj|Hj].
    2: { refine (eq_trans _ (rule_is_chain n k _ _ K c Either g _ (state_within j p Hp))).
         now apply (same_chain_sound m). }
    destruct j as [|[|[|j]]]; [lia..|]. destruct (upper_state j p Hp) as ([V _] & Head & _).
    transitivity (change chain (fun s => g (longer s)) (state_at (S (S j)) p)).
    - rewrite <- IH by (easy || lia). unfold generator, variation. cbn [pred].
      f_equal; [f_equal|]; apply sum_ext; intros r Hr%in_range; now rewrite !state_longer.
    - rewrite !change_weighted. apply (weighted_ext q Hq). intros e _. cbn [move queue].
      rewrite !state_longer by easy.
      now rewrite (proj1 (step_longer e _ (valid_not_nil n k Hk _ V) Head)).
  Qed.

  Theorem all_rewards sign name f j p :
    function_fits given f = true -> same_reward m given all sign name f = true -> (p < width j)%N ->
    real_function given f j p = Q2R sign * earning q k c name (state_at j p).
  Proof.
    intros Fit Test Hp. destruct (Rewards.reward m name) as [r|] eqn:E;
      [|unfold same_reward in Test; now rewrite E in Test].
    pose proof (fun j p H => reward_real n k _ _ K c Hq Hk HK Either name r _ E
                               (state_within j p H)) as Real.
    fold q in Real. rewrite <- Real by easy.
    apply (same_reward_sound m given all Fits Same _ name)
      with (slope := match name with
                     | MeanJobs => INR k | JobDelay => INR k / (INR k * lambda q)
                     | RequestDelay => 1 / lambda q | _ => 0
                     end); [easy..|].
    intros [|[|i]] Hi Phase; [lia..|]. rewrite !Real by easy.
    destruct (upper_state i p Phase) as ([V%(valid_not_nil n k Hk) _] & Head & _).
    destruct (upper_state (S i) p Phase) as ([V' _] & Head' & _ & Many).
    pose proof (jobs_arrival n k Hk _ V') as More. cbn [mds] in More. unfold arrive in More.
    rewrite (proj2 (Nat.leb_gt _ _) Head'), <- state_longer in More by easy.
    destruct name; cbn [earning servers q]; rewrite ?More, ?plus_INR; try lra.
    - compare_all; lra || nia.
    - rewrite !state_longer, requests_longer by easy. lra.
    - rewrite !state_longer by easy. destruct (state_at (S i) p); [easy|]. unfold must_wait.
      cbn [hd app]. lra.
    - cbn in Hi. pose proof (Nat.mul_succ_div_gt jobs k). compare_all; lra || nia.
  Qed.

  (** So a stationary distribution of the QBD gives one of the chain, with the same means. *)
  Theorem law_carries_over pi : qbd_stationary (qbd_chain given) pi ->
    exists law, is_stationary chain law /\
      forall f v, (forall s, 0 <= f s) ->
        qbd_mean (qbd_chain given) pi (fun j p => f (state_at j p)) v -> has_mean chain law f v.
  Proof.
    intros Hpi. set (qbd := countable (qbd_chain given)).
    set (view (x : Countable.state qbd) := state_at (fst x) (snd x) : Countable.state chain).
    set (weights (x : Countable.state qbd) := pi (fst x) (snd x)).
    assert (Hqbd : regular qbd) by now apply countable_regular, chain_nonnegative.
    assert (Hchain : regular chain) by now apply (chain_regular q), (side_orderly n k K).
    assert (Stationary : is_stationary qbd weights) by now apply stationary_countable.
    assert (Listed : forall x, Countable.listed qbd x -> Countable.listed chain (view x)).
    { intros [j p] Hp%listed_level%in_range. apply (queue_states n k Hk).
      rewrite (side_tails k K c Either). now apply state_within. }
    assert (High : forall x, Countable.listed qbd x ->
                     (height qbd x < 2 * S (height chain (view x)))%nat).
    { intros [[|j] p] Hp%listed_level%in_range; [cbn; lia|].
      destruct (upper_state j p Hp) as (_ & _ & Batches & _).
      change (S j < 2 * S (waiting_batches (state_at (S j) p)))%nat. lia. }
    exists (image qbd chain view 2 weights). split.
    - apply image_stationary; try easy. intros g [j p] Hp%listed_level%in_range.
      unfold qbd. rewrite change_generator. now apply all_levels.
    - intros f v F Mean%Lim_seq.is_lim_seq_Reals. apply mean_to_image; try easy.
      apply Lim_seq.is_lim_seq_incr_1. revert Mean. apply Lim_seq.is_lim_seq_ext.
      intros j. unfold qbd. now rewrite box_levels.
  Qed.
End Side.
