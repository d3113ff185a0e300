(** * Reservation(t) on the servers is a regular chain, with the generator of its counters *)

From Coq Require Import Reals List Permutation Lra Lia Classical_Prop.
From Exactq Require Import Sums Stability.Countable.
From Exactq.Mds Require Import Counters Order Tails Bounds Jobs Servers Nested Lumping.
From Exactq.Mds Require Import Laws OnServers Ticks Process.
Import ListNotations.
Local Open Scope nat_scope.

Lemma in_words {A} (letters : list A) word : forall longest,
  incl word letters -> length word <= longest -> In word (words letters longest).
Proof.
  induction word as [|a word IH]; intros [|longest]; try (now left); try easy.
  intros [Ha I]%incl_cons_inv L%le_S_n. right. apply in_flat_map. eauto using in_map.
Qed.

Lemma nested_words n sets : forall outer,
  incl outer (seq 0 n) -> nested outer sets -> incl sets (words (seq 0 n) n).
Proof.
  induction sets as [|set rest IH]; [easy|]. intros outer Outer (D & I & N).
  assert (Inside : incl set (seq 0 n)) by eauto using incl_tran. apply incl_cons; [|eauto].
  apply in_words; [easy|]. rewrite <- (seq_length n 0). now apply NoDup_incl_length.
Qed.

Lemma reachable_step n rule e x : possible n e -> reachable n rule x -> reachable n rule (rule e x).
Proof. destruct e; now constructor. Qed.

(** Any rule whose states are nested sets of servers, and which ends one job at a time. *)
Section Regular.
  Variables (q : rates) (k : nat) (rule : event -> system -> system).
  Local Notation n := (servers q).
  Local Notation reached := (reachable n rule).
  Local Notation c := (markov q (on_servers n k rule)).
  Hypotheses (Hq : positive_rates q) (Hk : 1 <= k <= n).
  Hypothesis Nested : forall x, reached x -> exists t, consistent n k t x.
  Hypothesis Falls : forall e x, possible n e -> reached x ->
    system_jobs k n x - 1 <= system_jobs k n (rule e x).

  Lemma batches_below_jobs s : valid n k s -> waiting_batches s <= jobs n k s.
  Proof.
    unfold waiting_batches. induction s as [|d [|d1 s] IH]; [cbn; lia..|].
    intros [H V%IH]%(valid_cons n k Hk). rewrite jobs_cons by easy. cbn [length] in *. lia.
  Qed.

  Lemma in_nested_level j x : In x (shell c j) <-> reached x /\ system_jobs k n x = j.
  Proof.
    cbn [shell markov level on_servers]. rewrite nodup_In, filter_In.
    destruct Rlogic.sig_not_dec as [[H <-]%NNPP|]; [|easy]. split; [easy|intros _; split; [|easy]].
    destruct (Nested x H) as [t C]. destruct (measures_lump n k Hk t x C) as [<- Batches].
    destruct C as (N%(nested_words n _ _ (incl_refl _)) & V%batches_below_jobs & _).
    assert (I : incl (idle x :: buffer x) (words (seq 0 n) n)).
    { intros set Hset. now apply N, (Permutation_in _ (Permutation_sym (sets_permute t x))). }
    apply incl_cons_inv in I as []. apply in_flat_map. exists (idle x). split; [easy|].
    rewrite Batches in V. destruct x. now apply in_map, in_words.
  Qed.

  Lemma listed_nested x : listed c x <-> reached x.
  Proof. unfold listed. rewrite in_nested_level. cbn. tauto. Qed.

  Theorem nested_regular : regular c.
  Proof.
    split.
    - now intros j x [_ H]%in_nested_level.
    - intros j. apply NoDup_nodup.
    - intros x m H%listed_nested (e & He & -> & ?)%(move_event q _ Hq).
      split; [now apply listed_nested, reachable_step|easy].
    - exists (clock q). split; [now apply clock_positive|]. intros x _.
      rewrite <- (Rmult_1_r (clock q)), <- weighted_constant.
      rewrite <- (sum_moves q (on_servers n k rule) x (fun _ => 1%R)). right. sum_ring.
    - exists 1. intros x m H%listed_nested (e & He & -> & _)%(move_event q _ Hq).
      generalize (Falls e x He H). cbn [height markov level_of move on_servers]. lia.
  Qed.
End Regular.

Section Reservation.
  Variables (q : rates) (k t : nat) (rule : event -> system -> system).
  Local Notation n := (servers q).
  Hypotheses (Hq : positive_rates q) (Hk : 1 <= k <= n) (Hrule : acts_as n rule (reservation k t)).
  Local Notation reached := (reachable n rule).
  Local Notation view := (reservation_counters t).
  Local Notation step := (slow k (at_most t)).
  Local Notation c := (markov q (on_servers n k rule)).

  Lemma reached_consistent x : reached x -> consistent n k t x.
  Proof.
    induction 1; [now apply start_consistent|rewrite Hrule by easy; now apply stays_consistent..].
  Qed.

  Lemma view_within x : reached x -> within n k (at_most t) (view x).
  Proof. apply reached_consistent. Qed.

  Lemma view_jobs x : reached x -> jobs n k (view x) = system_jobs k n x.
  Proof. intros H%reached_consistent. now apply (measures_lump n k Hk t). Qed.

  Lemma view_arrival x : reached x -> view (rule Arrival x) = step Arrival (view x).
  Proof. intros H. rewrite Hrule by easy. now apply (arrival_lumps n), reached_consistent. Qed.

  Lemma view_completions x : reached x ->
    Permutation (map (fun s => view (rule (Completion s) x)) (seq 0 n))
                (map (fun u => step (Completion u) (view x)) (seq 0 n)).
  Proof.
    intros H. erewrite map_ext by (intros; now rewrite Hrule).
    now apply completions_lump, reached_consistent.
  Qed.

  Theorem servers_change h x : reached x ->
    change c (fun y => h (view y)) x = weighted q (fun e => h (step e (view x)) - h (view x))%R.
  Proof.
    intros H. rewrite (change_weighted q (on_servers n k rule)). unfold weighted.
    cbn [move on_servers]. rewrite view_arrival by easy. do 2 f_equal.
    rewrite <- (sum_map (fun s => view (rule (Completion s) x)) _ (fun s => h s - h (view x))%R).
    rewrite <- (sum_map (fun u => step (Completion u) (view x)) _ (fun s => h s - h (view x))%R).
    induction (view_completions x H); cbn [sum]; lra.
  Qed.

  Lemma arrival_jobs x : reached x -> system_jobs k n (rule Arrival x) = system_jobs k n x + k.
  Proof.
    intros H. pose proof (view_within x H) as W.
    rewrite <- !view_jobs, view_arrival by auto using reachable_arrival. unfold slow.
    rewrite (arrival_stays n k _ (at_most_closed t)) by easy. apply jobs_arrival, W; easy.
  Qed.

  Lemma jobs_near e x : possible n e -> reached x ->
    system_jobs k n x - 1 <= system_jobs k n (rule e x) <= system_jobs k n x + k.
  Proof.
    intros He H. destruct e as [|s]; [rewrite arrival_jobs by easy; lia|].
    rewrite <- !view_jobs by auto using reachable_step.
    eassert (I : In _ _).
    { apply (Permutation_in _ (view_completions x H)), in_map_iff. exists s.
      split; [reflexivity|apply in_seq; cbn in He; lia]. }
    apply in_map_iff in I as (u & <- & [_ Hu]%in_seq). unfold slow. destruct at_most; [|lia].
    generalize (jobs_completion n k Hk u _ Hu (proj1 (view_within x H))).
    destruct Nat.leb; cbn [Nat.b2n]; lia.
  Qed.

  Theorem in_servers_level j x : In x (shell c j) <-> reached x /\ system_jobs k n x = j.
  Proof. apply in_nested_level; eauto using reached_consistent. Qed.

  Lemma listed_reached x : listed c x <-> reached x.
  Proof. apply listed_nested; eauto using reached_consistent. Qed.

  Theorem servers_regular : regular c.
  Proof. apply nested_regular; eauto using reached_consistent. intros. now apply jobs_near. Qed.
End Reservation.
