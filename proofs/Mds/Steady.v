(** * Algorithm 1 on the servers themselves has the steady state of its counters *)

From Coq Require Import Reals List Permutation Lra Lia.
From Exactq Require Import Sums.
From Exactq.Stability Require Import Filters Countable Foster.
From Exactq.Mds Require Import Counters Order Bounds Jobs Servers Lumping Laws OnServers.
From Exactq.Mds Require Import Ticks Process Convergence Queues Drift Capacity Reachable Image.

Section Steady.
  Variables (q : rates) (k : nat).
  Local Notation n := (servers q).
  Hypotheses (Hq : positive_rates q) (Hk : (1 <= k <= n)%nat).
  Local Notation reached := (reachable n (algorithm_1 k)).
  Local Notation system := (markov q (on_servers n k (algorithm_1 k))).
  Local Notation counted := (markov q (queue n k (mds_policy k))).
  Let Lumps := proj2 (counters_are_mds n k Hk).

  Lemma mds_nested x : reached x -> exists t, consistent n k t x.
  Proof. intros H. eexists. now apply mds_consistent. Qed.

  Lemma mds_listed x : listed system x <-> reached x.
  Proof. exact (listed_nested q k _ Hk mds_nested x). Qed.

  Lemma counters_valid x : reached x -> valid n k (mds_counters x).
  Proof.
    intros H. destruct (mds_consistent n k Hk x H _ (le_n _)) as (_ & V & _).
    now rewrite mds_sets in V.
  Qed.

  Lemma counters_listed x : listed system x -> listed counted (mds_counters x).
  Proof. intros V%mds_listed%counters_valid. now apply (queue_states n k Hk). Qed.

  Lemma counters_jobs x : reached x -> jobs n k (mds_counters x) = system_jobs k n x.
  Proof. apply Lumps. Qed.

  Lemma counters_change g x : listed system x ->
    change system (fun y => g (mds_counters y)) x = change counted g (mds_counters x).
  Proof.
    intros (Arrive & P & _)%mds_listed%Lumps. rewrite !change_weighted. unfold weighted.
    cbn [move on_servers queue next mds_policy]. rewrite Arrive. do 2 f_equal.
    set (gain s := g s - g (mds_counters x)).
    rewrite <- (sum_map (fun s => mds_counters (algorithm_1 k (Completion s) x)) _ gain).
    rewrite <- (sum_map (fun u => mds k (Completion u) (mds_counters x)) _ gain).
    induction P; cbn [sum]; lra.
  Qed.

  Theorem mds_regular : regular system.
  Proof.
    apply (nested_regular q k _ Hq Hk mds_nested). intros e x He H.
    rewrite <- !counters_jobs by auto using reachable_step. pose proof (counters_valid x H) as V.
    destruct (Lumps x H) as (Arrive & P & _), e as [|s];
      [rewrite Arrive, jobs_arrival; easy || lia|].
    eassert (I : In _ _).
    { apply (Permutation_in _ P), in_map_iff. exists s.
      split; [reflexivity|apply in_seq; cbn in He; lia]. }
    apply in_map_iff in I as (u & <- & [_ Hu]%in_seq). generalize (jobs_completion n k Hk u _ Hu V).
    destruct Nat.leb; cbn [Nat.b2n]; lia.
  Qed.

  Theorem stable_on_servers : lambda q < INR n * mu q / INR k -> exists pi, is_stationary system pi.
  Proof.
    intros Below. set (gap := 2 * (INR n * mu q / INR k - lambda q)).
    assert (Gap : 0 < gap) by (unfold gap; lra).
    destruct (multiple_exceeds gap (lambda q * INR k + INR n * mu q + 1 + gap * INR n) Gap)
      as [j Hj].
    apply (foster system (all_idle n) (fun x => energy k (mds_counters x)) j 1 mds_regular);
      [apply mds_listed; constructor|lra|intros; apply energy_nonnegative|].
    intros x Hx High%le_INR. rewrite counters_change by easy.
    eapply Rle_trans; [apply (policy_drift q k Hq Hk); [now left|now apply counters_listed]|].
    apply mds_listed in Hx. destruct (jobs_cover q k Hk _ (counters_valid x Hx)) as [_ Cover].
    rewrite counters_jobs in Cover by easy. fold gap. cbn in High. nra.
  Qed.

  (** Any stationary distribution on the servers gives one of the counters, with the same means. *)
  Theorem counters_law pi : is_stationary system pi ->
    exists law, is_stationary counted law /\
      forall f v, (forall s, 0 <= f s) ->
        has_mean counted law f v -> has_mean system pi (fun x => f (mds_counters x)) v.
  Proof.
    intros Hpi. pose proof (markov_regular q _ Hq (mds_well_formed q k Hk)) as Regular.
    assert (High : forall x, listed system x ->
                     (height system x < S n * S (height counted (mds_counters x)))%nat).
    { intros x (_ & _ & _ & Batches)%mds_listed%Lumps.
      cbn [height markov level_of queue on_servers].
      rewrite Batches. unfold system_jobs. nia. }
    exists (image system counted mds_counters (S n) pi).
    split; [apply image_stationary|intros f v F; apply image_mean];
      auto using mds_regular, counters_listed, counters_change.
  Qed.
End Steady.
