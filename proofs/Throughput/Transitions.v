(** * Reservation(1) has the six transitions of Theorem 2, for all n and k *)

From Coq Require Import Reals ZArith List Bool Lra Lia.
From Exactq Require Import Sums Throughput.Definitions Stability.Countable.
From Exactq.Mds Require Import Counters Order Tails Bounds Jobs Reservation Servers.
From Exactq.Mds Require Import Laws OnServers Ticks Reachable.
Import ListNotations.
Local Open Scope nat_scope.

(** The paper's (w, m). *)
Definition pair_of (n k : nat) (x : system) : Definitions.state :=
  (Z.of_nat (hd 0 (map (fun served => k - length served) (buffer x))),
   Z.of_nat (system_jobs k n x)).

(** The first waiting batch has started d jobs, z servers idle, and b more batches wait. *)
Notation queued d z b := (d :: z :: repeat 0 b).

Lemma all_zero s : descending s -> hd 0 s = 0 -> s = repeat 0 (length s).
Proof. induction s as [|d s IH]; cbn; [easy|]. intros [] ->. f_equal. apply IH; easy || lia. Qed.

Lemma sum_from d top a (f : nat -> R) : d <= top ->
  (∑ u ∈ seq 0 top, if (d <=? u)%nat then a else f u)%R = (INR (top - d) * a + sum (seq 0 d) f)%R.
Proof.
  intros H. replace top with (d + (top - d)) at 1 by lia. rewrite seq_app, sum_app, Rplus_comm.
  rewrite <- (seq_length (top - d) d) at 2. rewrite <- sum_constant.
  f_equal; apply sum_ext; intros u Hu%in_seq; compare_all; easy || lia.
Qed.

Section Counters.
  Variables (q : rates) (k : nat).
  Local Notation n := (servers q).
  Hypothesis Hk : 1 <= k <= n.
  Local Notation states := (within n k (at_most 1)).
  Local Notation step := (slow k (at_most 1)).

  Lemma two_shapes s : states s ->
    (exists d, s = [d] /\ d <= n) \/ exists d z b, s = queued d z b /\ z <= d < k.
  Proof.
    intros [V L%Nat.leb_le]. destruct s as [|d [|z rest]]; [easy|left; exists d; now destruct V|].
    destruct V as (_ & Small & Hz & D). right. exists d, z, (length rest).
    split; [|split; [exact Hz|now apply Small]]. do 2 f_equal. apply all_zero; [apply D|].
    generalize (zero_past 1 (z :: rest) D L). now destruct rest.
  Qed.

  Lemma queued_jobs d z b : z <= k -> jobs n k (queued d z b) = k - d + (n - z) + k * b.
  Proof.
    rewrite jobs_cons by easy. rewrite <- Nat.add_assoc. intros Hz. f_equal. revert z Hz.
    induction b as [|b IH]; intros z Hz; [cbn; lia|]. cbn [repeat].
    rewrite jobs_cons, IH by (easy || lia). lia.
  Qed.

  Lemma step_arrival s : states s -> step Arrival s = arrive k s.
  Proof. apply (on_arrival n k _ (slow_orderly n k Hk _ (at_most_closed 1))). Qed.

  Lemma queued_arrival d z b : d < k -> arrive k (queued d z b) = queued d z (S b).
  Proof.
    intros H. unfold arrive. cbn [hd app]. rewrite <- repeat_cons. compare_all; easy || lia.
  Qed.

  Local Open Scope R_scope.

  Lemma unqueued_change h d : states [d] ->
    weighted q (fun e => h (step e [d]) - h [d])
    = lambda q * (h (arrive k [d]) - h [d]) + mu q * (INR (n - d) * (h [S d] - h [d])).
  Proof.
    intros H. unfold weighted. rewrite step_arrival by easy. do 2 f_equal.
    rewrite (sum_ext _ _ (fun u => if (d <=? u)%nat then h [S d] - h [d] else 0)).
    - rewrite sum_from, sum_zero by (easy || apply H). ring.
    - intros u _. rewrite (slow_length_completion n) by easy. cbn. destruct Nat.leb; cbn; ring.
  Qed.

  (** A server that has served the first batch goes idle, and any other takes one of its jobs. *)
  Lemma queued_change h d z b : let s := queued d z b%nat in states s -> (z <= d < k)%nat ->
    weighted q (fun e => h (step e s) - h s)
    = lambda q * (h (queued d z (S b)) - h s)
      + mu q * (INR (n - d) * (h (if (k <=? S d)%nat then tl s else queued (S d) z b) - h s)
                + INR (d - z) * (h (queued d (S z) b) - h s)).
  Proof.
    intros s H Hd. unfold weighted. rewrite step_arrival by easy. unfold s at 1.
    rewrite queued_arrival by easy. do 2 f_equal.
    rewrite (sum_ext _ _ (fun u =>
      if (d <=? u)%nat then h (if (k <=? S d)%nat then tl s else queued (S d) z b) - h s
      else if (z <=? u)%nat then h (queued d (S z) b) - h s else 0)).
    - rewrite !sum_from, sum_zero by (easy || lia). ring.
    - intros u _. rewrite (slow_length_completion n) by easy. subst s. cbn [raise_among].
      destruct (d <=? u)%nat; [easy|].
      destruct (z <=? u)%nat; cbn [settle]; rewrite (leb_correct_conv d k) by easy; ring.
  Qed.

  Let pair (s : counters) : Definitions.state :=
    (Z.of_nat match s with d :: _ :: _ => k - d | _ => 0 end, Z.of_nat (jobs n k s)).
  Local Notation six := (transitions (Z.of_nat n) (Z.of_nat k) (lambda q) (mu q)).

  Lemma pair_queued d z b : (z <= k)%nat ->
    pair (queued d z b) = (Z.of_nat (k - d), Z.of_nat (k - d + (n - z) + k * b)).
  Proof. intros H. unfold pair. now rewrite queued_jobs. Qed.

  Lemma queued_idle d z b : (z <= d < k)%nat ->
    Definitions.idle (Z.of_nat n) (Z.of_nat k) (Z.of_nat (k - d))
      (Z.of_nat (k - d + (n - z) + k * b)) = Z.of_nat z.
  Proof.
    intros H. unfold Definitions.idle. rewrite (proj2 (Z.leb_gt _ _)) by lia.
    symmetry. apply (Z.mod_unique _ _ (- Z.of_nat b)); lia.
  Qed.

  Lemma same_term (h : Definitions.state -> R) x y before count count' :
    Z.of_nat count = count' -> (count <> 0%nat -> x = y) ->
    mu q * (INR count * (h x - before)) = IZR count' * mu q * (h y - before).
  Proof. intros <- E. rewrite <- INR_IZR_INZ. destruct count; [cbn|rewrite E by easy]; ring. Qed.

  Lemma counters_transitions h s : states s ->
    weighted q (fun e => h (pair (step e s)) - h (pair s))
    = ∑ t ∈ six (pair s), snd t * (h (fst t) - h (pair s)).
  Proof.
    intros H. destruct (two_shapes s H) as [(d & -> & Hd)|(d & z & b & -> & Hd)].
    - rewrite (unqueued_change (fun s => h (pair s))) by easy. unfold arrive, pair. cbn -[Z.max].
      rewrite Rplus_0_r. f_equal; [|apply same_term; [easy|intros; f_equal; lia]].
      do 3 f_equal. compare_all; cbn [jobs]; f_equal; lia.
    - rewrite (queued_change (fun s => h (pair s))) by easy. rewrite !pair_queued by lia.
      cbn [transitions]. rewrite queued_idle by easy.
      rewrite Rmult_plus_distr_l, (Rplus_comm (mu q * _)).
      destruct (Z.eqb_spec (Z.of_nat (k - d)) 0); [lia|].
      destruct (Z.ltb_spec 1 (Z.of_nat (k - d))), (Z.eqb_spec (Z.of_nat (k - d)) 1); try lia.
      2: rewrite Z.ltb_antisym; destruct Z.leb eqn:Last;
           [apply Z.leb_le in Last|apply Z.leb_gt in Last].
      all: cbn [when negb andb orb app sum fst snd]; rewrite Rplus_0_r;
        (f_equal; [do 4 f_equal; lia|]); f_equal; (apply same_term; [lia|intros Some]);
        [f_equal; lia|]; compare_all; try lia; unfold pair; cbn [tl].
      + rewrite queued_jobs by lia. f_equal; lia.
      + destruct b; [cbn [repeat jobs]; f_equal|]; lia.
      + destruct b; cbn [repeat]; [|rewrite queued_jobs by lia; f_equal]; lia.
  Qed.

  (** For any rule that acts as Reservation(1), such as [reservation k 1] itself. *)
  Theorem six_transitions rule h x :
    acts_as n rule (reservation k 1) -> reachable n rule x ->
    change (markov q (on_servers n k rule)) (fun y => h (pair_of n k y)) x
    = ∑ t ∈ six (pair_of n k x), snd t * (h (fst t) - h (pair_of n k x)).
  Proof.
    intros Hrule Hx.
    assert (Pair : forall y, reachable n rule y -> pair_of n k y = pair (reservation_counters 1 y)).
    { intros y Hy. unfold pair. rewrite (view_jobs q k 1 rule) by easy. now destruct y as [? [|]]. }
    rewrite (Pair x), <- counters_transitions by now try apply (view_within q k 1 rule).
    rewrite <- (servers_change q k 1 rule Hk Hrule (fun s => h (pair s))) by easy.
    apply sum_ext. intros t [<-|(u & <- & [_ Hu]%in_seq)%in_map_iff]; cbn [fst move on_servers];
      now rewrite !Pair by (easy || now constructor).
  Qed.
End Counters.
