(** The words of [Statement] by row and column, in the form that the other files use. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums.
Import ListNotations.
Open Scope Z_scope.

(** What coefficient [t] of a line adds up to if the line describes something that occurs [often] times. *)
Definition target (t : nat) (often : Z) : Z := match t with O => often | S _ => 0 end.

(** The constants of [items] add up to [value], and their variables cancel. *)
Definition sums_to (items : list entry) (value : Z) := forall t, weigh (coefficient t) items = target t value.

Lemma describes_iff n g line e :
  describes n g line e <-> forall t, weigh (coefficient t) line = target t (Z.of_nat (frequency n g e)).
Proof.
  split; [intros [constants slopes] [|t]; [exact constants | apply slopes]|].
  intros sums. split; [apply (sums O) | intros t; apply (sums (S t))].
Qed.

Lemma in_cells n g e : In e (cells n g) <-> exists i j, (i < n /\ j < n)%nat /\ e = g i j.
Proof.
  unfold cells, row. rewrite in_flat_map. split.
  - intros (i & ?%in_seq & (j & <- & ?%in_seq)%in_map_iff). exists i, j. split; [lia | reflexivity].
  - intros (i & j & inside & ->). exists i. split; [|apply in_map]; apply in_seq; lia.
Qed.

Lemma cell_in_cells n g i j : (i < n)%nat -> (j < n)%nat -> In (g i j) (cells n g).
Proof. intros. apply in_cells. eauto. Qed.

Lemma every_line n g (P : list entry -> Prop) :
  Forall P (lines n g) <-> forall i, (i < n)%nat -> P (row n g i) /\ P (column n g i).
Proof.
  unfold lines. rewrite Forall_app, !Forall_map, !Forall_forall. split.
  - intros [rows columns] i inside. split; [apply rows | apply columns]; apply in_seq; lia.
  - intros both. split; intros i ?%in_seq; apply both; lia.
Qed.

Lemma first_of_line n (f : nat -> entry) : (0 < n)%nat -> hd [] (map f (seq 0 n)) = f O.
Proof. destruct n; [lia | reflexivity]. Qed.

Lemma last_of_line n (f : nat -> entry) : (0 < n)%nat -> last (map f (seq 0 n)) [] = f (n - 1)%nat.
Proof. destruct n; [lia|]. intros _. rewrite seq_S, map_app. cbn [map]. rewrite last_last. f_equal. lia. Qed.

Lemma weigh_cells n g w : weigh w (cells n g) = sum n (fun i => sum n (fun j => w (g i j))).
Proof. unfold cells. rewrite weigh_flat_map. apply weigh_ext. intros i _. apply weigh_map. Qed.

Lemma frequency_as_sum n g e : Z.of_nat (frequency n g e) = weigh (is e) (cells n g).
Proof. apply count_as_sum. Qed.

(** The last column and the last row hold the corner twice. *)
Lemma weigh_border n g w : (0 < n)%nat -> let last := (n - 1)%nat in
  weigh w (border n g) = sum n (fun i => w (g i last)) + sum n (fun j => w (g last j)) - w (g last last).
Proof.
  destruct n as [|m]; [lia|]. intros _. unfold border. replace (S m - 1)%nat with m by lia. cbn zeta.
  rewrite weigh_app, sum_succ. unfold column. rewrite seq_S, map_app. cbn [map]. rewrite removelast_last.
  unfold row, sum. rewrite !weigh_map. lia.
Qed.

Lemma border_in_cells n g : (0 < n)%nat -> incl (border n g) (cells n g).
Proof.
  destruct n as [|m]; [lia|]. intros _ e. unfold border, column at 1. rewrite seq_S, map_app. cbn [map].
  rewrite removelast_last.
  intros [(i & <- & ?%in_seq)%in_map_iff | (i & <- & ?%in_seq)%in_map_iff]%in_app_or; apply cell_in_cells; lia.
Qed.

Lemma map_cells (f : entry -> entry) n g : cells n (fun i j => f (g i j)) = map f (cells n g).
Proof.
  unfold cells. rewrite !flat_map_concat_map, concat_map, map_map. f_equal.
  apply map_ext. intros i. symmetry. apply map_map.
Qed.

Lemma map_border (f : entry -> entry) n g : (0 < n)%nat -> border n (fun i j => f (g i j)) = map f (border n g).
Proof.
  destruct n; [lia|]. intros _. unfold border, column, row.
  rewrite map_app, seq_S, !map_app. cbn [map]. now rewrite !removelast_last, !map_map.
Qed.

(** A square with several kinds answers every question that asks for less. *)
Lemma fewer_kinds n k kinds asked :
  (forall g, Forall (fun kind => kind n g) kinds -> Forall (fun kind => kind n g) asked) ->
  exists_square n k kinds -> exists_square n k asked.
Proof. intros implied (g & variables & rules & has_kinds). exists g. auto. Qed.

Lemma no_kinds n k kinds : exists_square n k kinds -> exists_square n k [].
Proof. now apply fewer_kinds. Qed.
