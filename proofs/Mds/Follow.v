(** * A request under Algorithm 1 has the fate that [follow] gives it

    The servers at work on a waiting batch are those that have taken one of its jobs and have not
    gone on. So the next counter is the number of its jobs that are done. *)

From Coq Require Import Reals List Bool Lia Lra Permutation.
From Exactq Require Import Sums.
From Exactq.Mds Require Import Counters Order Servers Nested Lumping Laws Ticks Requests.
Import ListNotations.
Local Open Scope nat_scope.
Local Arguments among : simpl never.
Local Notation without := (remove Nat.eq_dec).

Lemma without_member s l : NoDup l -> In s l -> Permutation l (s :: without s l).
Proof.
  intros D (front & back & ->)%in_split. apply NoDup_remove_2 in D.
  rewrite remove_app, remove_cons, <- remove_app, notin_remove by easy.
  symmetry. apply Permutation_middle.
Qed.

Lemma distinct_parts (l m : list nat) : NoDup (l ++ m) -> NoDup l /\ forall s, In s m -> ~ In s l.
Proof.
  induction l as [|z l IH]; [split; [constructor|easy]|].
  intros [Once [D Apart]%IH]%NoDup_cons_iff. rewrite in_app_iff in Once.
  split; [constructor; tauto|]. intros s Hs [->|]; [tauto|now apply (Apart s)].
Qed.

Lemma nested_nth sets : forall outer i, nested outer sets ->
  NoDup (nth i sets []) /\ incl (nth i sets []) outer.
Proof.
  induction sets as [|set rest IH]; intros outer [|i]; try (now split; [constructor|]);
    intros (D & I & N); [easy|]. destruct (IH _ i N). eauto using incl_tran.
Qed.

Lemma join_length s m : forall sets, length (join m s sets) = length sets.
Proof. induction m; intros [|]; try easy. cbn. destruct among; cbn; auto. Qed.

Definition at_work (ahead : nat) (sets : list (list nat)) (serving : list nat) : Prop :=
  Permutation (nth ahead sets []) (serving ++ nth (S ahead) sets []).

Lemma join_at_work s idle serving batches : forall outer ahead,
  nested outer (batches ++ [idle]) -> ahead < length batches ->
  at_work ahead (batches ++ [idle]) serving ->
  at_work ahead (join (S (S (length batches))) s (batches ++ [idle]))
          (if earliest s batches =? ahead then s :: serving else without s serving).
Proof.
  unfold at_work. induction batches as [|batch rest IH]; [easy|].
  intros outer [|ahead] (D & _ & N) L P; cbn [app length earliest nth] in *;
    change (join (S ?m) s (batch :: ?l))
      with (if among s batch then batch :: join m s l else (s :: batch) :: l);
    destruct (among_spec s batch) as [Hs|Hs]; cbn [nth Nat.eqb].
  - destruct (rest ++ [idle]) as [|next later] eqn:E; [now destruct rest|]. cbn [nth join] in *.
    destruct (distinct_parts _ _ (Permutation_NoDup P D)) as [Distinct Apart].
    destruct (among_spec s next); cbn [nth]; [now rewrite notin_remove by auto|].
    apply (Permutation_in _ P), in_app_or in Hs as [Hs|]; [|easy].
    rewrite P, <- Permutation_middle. now rewrite (without_member s serving) at 1.
  - now constructor.
  - apply (IH batch); easy || lia.
  - rewrite notin_remove; [exact P|]. contradict Hs. apply (nested_nth _ _ ahead N).
    rewrite P. auto using in_or_app.
Qed.

Section Queue.
  Variables n k : nat.
  Hypothesis Hk : 1 <= k <= n.
  Local Notation reachable := (reachable n (algorithm_1 k)).
  Local Notation all_sets x := (buffer x ++ [idle x]).

  (** The request as [follow] sees it. *)
  Definition as_tagged (r : request) : tagged :=
    match r with
    | Queued x ahead _ => Waiting (mds_counters x) (length (buffer x) - S ahead)
    | Running serving => Started (k - length serving)
    end.

  Definition proper (r : request) : Prop :=
    match r with
    | Queued x ahead serving =>
        reachable x /\ ahead < length (buffer x) /\ at_work ahead (all_sets x) serving
    | Running serving => NoDup serving /\ incl serving (seq 0 n) /\ length serving <= k
    end.

  Lemma reachable_sets x : reachable x ->
    nested (seq 0 n) (all_sets x)
    /\ (buffer x <> [] -> length (idle x) < k /\ length (hd [] (all_sets x)) < k)
    /\ forall s, all_sets (algorithm_1 k (Completion s) x)
                 = settle_sets k (join (S (S (length (buffer x)))) s (all_sets x)).
  Proof.
    intros R. set (t := S (length (buffer x))).
    pose proof (mds_consistent n k Hk x R t (le_S _ _ (le_n _))) as H.
    rewrite <- (mds_sets t x) by (subst t; lia). split; [apply H|split].
    - split; [eapply idle_few|eapply first_set_small]; eassumption.
    - intros s. destruct (few_batches n k Hk t (Completion s) x (le_n _)) as [E L].
      now rewrite <- (completion_sets n k Hk t s x H), E, mds_sets.
  Qed.

  Lemma batches_counted x : waiting_batches (mds_counters x) = length (buffer x).
  Proof. unfold waiting_batches, mds_counters. rewrite map_length, app_length. cbn. lia. Qed.

  Lemma starts_at_once x : reachable x -> (k <=? hd 0 (mds_counters x)) = (k <=? length (idle x)).
  Proof.
    intros (_ & Few & _)%reachable_sets. destruct x as [idle [|]]; [easy|]. lapply Few; [|easy].
    cbn. compare_all; easy || lia.
  Qed.

  Lemma enter_tags x : reachable x ->
    proper (enter k x) /\ as_tagged (enter k x) = tag k (mds_counters x).
  Proof.
    intros R. destruct (reachable_sets x R) as (N & _).
    pose proof (reachable_arrival _ _ _ R) as Next. unfold enter, tag. rewrite (starts_at_once x R).
    destruct x as [idle buffer]. cbn [Servers.idle Servers.buffer algorithm_1] in *.
    destruct (Nat.leb_spec k (length idle)); cbn [proper as_tagged Servers.idle Servers.buffer].
    - destruct (nested_nth _ _ (length buffer) N) as [D I].
      rewrite nth_middle, <- (firstn_skipn k idle) in D, I.
      rewrite firstn_length_le, Nat.sub_diag by easy.
      now apply distinct_parts in D as [D _]; apply incl_app_inv in I as [I _].
    - unfold at_work, mds_counters. rewrite app_length, Nat.add_1_r, Nat.sub_diag.
      repeat split; [easy|lia| |now rewrite map_app].
      rewrite <- app_assoc, !(app_nth2 buffer), Nat.sub_succ_l, Nat.sub_diag by lia.
      cbn. now rewrite app_nil_r.
  Qed.

  Lemma arrival_follows r : proper r ->
    proper (serve k Arrival r)
    /\ as_tagged (serve k Arrival r) = follow k (mds k) Arrival (as_tagged r).
  Proof.
    destruct r as [x ahead serving|]; [|easy]. intros (R & L & P).
    cbn [serve proper as_tagged follow].
    destruct (proj2 (counters_are_mds n k Hk) x R) as [<- _].
    pose proof (reachable_arrival _ _ _ R) as Next. destruct (reachable_sets x R) as (_ & Few & _).
    destruct x as [idle buffer]. cbn [Servers.idle Servers.buffer algorithm_1] in *.
    destruct Few as [Few _]; [now destruct buffer|].
    destruct (Nat.leb_spec k (length idle)); [lia|].
    cbn [Servers.idle Servers.buffer]. rewrite app_length. cbn [length].
    repeat split; [easy|lia| |f_equal; lia].
    unfold at_work. now rewrite !(app_nth1 (_ ++ _)) by (rewrite app_length; cbn; lia).
  Qed.

  (** What [follow] makes of the counters after a completion. *)
  Let seen later s := if later <? waiting_batches s then Waiting s later else Started (hd 0 s).

  Lemma queued_follows s x ahead serving : s < n -> proper (Queued x ahead serving) ->
    let r := serve k (Completion s) (Queued x ahead serving) in
    let counters := mds_counters (algorithm_1 k (Completion s) x) in
    proper r /\ as_tagged r = seen (length (buffer x) - S ahead) counters.
  Proof.
    intros Hs (R & L & P). cbv zeta. destruct (reachable_sets x R) as (N & Few & Sets).
    specialize (Sets s).
    destruct Few as [_ Few]; [now destruct (buffer x)|].
    apply (join_at_work s _ _ _ _ _ N L) in P. apply (reachable_completion _ _ s _ Hs) in R.
    apply (nested_join s (S (S (length (buffer x))))) in N; [|apply in_seq; lia].
    assert (Full : length (hd [] (join (S (S (length (buffer x)))) s (all_sets x))) <= k).
    { destruct (all_sets x); cbn in *; [|destruct among; cbn]; lia. }
    pose proof (join_length s (S (S (length (buffer x)))) (all_sets x)) as Count.
    pose proof (f_equal (@length _) Sets) as Left. rewrite app_length in Count, Left.
    unfold seen. rewrite batches_counted. cbn [serve].
    set (after := algorithm_1 k _ x) in *. set (working := if _ =? ahead then _ else _) in *.
    unfold settle_sets in *. clearbody after working.
    destruct (join _ s _) as [|first rest]; cbn [length hd tl] in *; [lia|].
    destruct (_ && _) eqn:Drop; cbn [length] in Left.
    2: { compare_all; try lia. cbn [proper as_tagged]. rewrite Sets.
         repeat split; [easy|lia|easy|f_equal; lia]. }
    apply andb_prop in Drop as [Drop%Nat.leb_le _].
    destruct ahead as [|fewer]; compare_all; try lia; cbn [proper as_tagged];
      unfold mds_counters at 1; rewrite ?Sets.
    - destruct N as (D & I & _). unfold at_work in P. cbn [nth] in P.
      pose proof (Permutation_length P) as Sum. rewrite app_length in Sum. repeat split.
      + apply (distinct_parts _ _ (Permutation_NoDup P D)).
      + intros z Hz. apply I. rewrite P. auto using in_or_app.
      + lia.
      + f_equal. destruct rest; cbn in *; lia.
    - unfold mds_counters. rewrite Sets. repeat split; [easy|lia|exact P|f_equal; lia].
  Qed.

  Lemma running_follows serving : proper (Running serving) ->
    Permutation (map (fun s => as_tagged (Running (without s serving))) (seq 0 n))
                (map (fun u => follow k (mds k) (Completion u) (Started (k - length serving)))
                     (seq 0 n)).
  Proof.
    intros (D & I & L). set (done := k - length serving).
    destruct (split_off serving (seq 0 n) D (seq_NoDup n 0) I) as (others & P & Out).
    assert (Places : Permutation (seq 0 n)
                                 (seq done (length serving) ++ seq 0 done ++ seq k (n - k))).
    { rewrite Permutation_app_swap_app. replace k with (done + length serving) at 1 by lia.
      rewrite <- seq_app, <- (seq_app done _ 0). apply Permutation_refl'. f_equal. lia. }
    rewrite P at 1. rewrite Places, 2 map_app. apply Permutation_refl'. f_equal.
    - apply (map_same _ _ (Started (S done))); [now rewrite seq_length|..]; cbn [as_tagged follow].
      + intros s Hs%(without_member _ _ D)%Permutation_length. cbn in Hs. f_equal. lia.
      + intros u Hu%in_seq. compare_all; easy || lia.
    - apply (map_same _ _ (Started done)); cbn [as_tagged follow].
      + apply Permutation_length in P. rewrite !app_length, !seq_length in *. lia.
      + intros s Hs%Out. now rewrite notin_remove.
      + intros u [Hu%in_seq|Hu%in_seq]%in_app_or; compare_all; easy || lia.
  Qed.

  Lemma serve_proper e r : possible n e -> proper r -> proper (serve k e r).
  Proof.
    destruct e as [|s]; intros Hs Hr; [now apply arrival_follows|].
    destruct r as [|serving]; [now apply queued_follows|]. destruct Hr as (D & I & L). repeat split.
    - rewrite <- remove_alt. now apply NoDup_filter.
    - intros z [Hz _]%in_remove. auto.
    - pose proof (remove_length_le Nat.eq_dec serving s). lia.
  Qed.

  (** The n servers' completions have the effects of the n places' completions, in some order. *)
  Lemma completions_follow r : proper r ->
    Permutation (map (fun s => as_tagged (serve k (Completion s) r)) (seq 0 n))
                (map (fun u => follow k (mds k) (Completion u) (as_tagged r)) (seq 0 n)).
  Proof.
    destruct r as [x ahead serving|]; [|apply running_follows]. intros Hr.
    destruct (proj2 (counters_are_mds n k Hk) x (proj1 Hr)) as (_ & P & _).
    apply (Permutation_map (seen (length (buffer x) - S ahead))) in P. rewrite !map_map in P.
    erewrite map_ext_in; [exact P|]. intros s Hs%in_seq. apply queued_follows; [lia|easy].
  Qed.
End Queue.

(** Whatever system x a request finds, its chance to be there still after m ticks is [late]. *)
Theorem request_is_followed q k x m : positive_rates q -> 1 <= k <= servers q ->
  reachable (servers q) (algorithm_1 k) x ->
  expected q (serve k) m (fun r => if in_system r then 1 else 0)%R (enter k x)
  = late q k (mds_policy k) m (mds_counters x).
Proof.
  intros Hq Hk [Hr E]%(enter_tags _ k Hk). unfold late. rewrite <- E. clear E. revert Hr.
  generalize (enter k x). set (f r := if unfinished k r then 1%R else 0%R).
  induction m as [|m IH]; intros r Hr.
  { unfold f. destruct r as [|[|]]; cbn [expected Nat.iter nat_rect as_tagged unfinished length];
      compare_all; easy || lia. }
  set (g := expected q (follow k (mds k)) m f) in *.
  transitivity (tick q (serve k) (fun r => g (as_tagged k r)) r).
  - apply (tick_ext q Hq). intros e He. now apply IH, serve_proper.
  - change (expected q _ (S m) f) with (tick q (follow k (mds k)) g). unfold tick, weighted.
    rewrite (proj2 (arrival_follows _ k Hk r Hr)). do 3 f_equal.
    rewrite <- (sum_map (fun s => as_tagged k (serve k (Completion s) r))).
    rewrite <- (sum_map (fun u => follow k (mds k) (Completion u) (as_tagged k r))).
    induction (completions_follow _ k Hk r Hr); cbn [sum]; lra.
Qed.
