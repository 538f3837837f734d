using System;
using System.IO;
using System.Linq;
using System.Threading;
using Mote.Native;
using static Mote.Tests.Yard;

namespace Mote.Tests
{
    static unsafe class CloudTests
    {
        static World world;
        static Life life;
        static Cloud cloud;

        public static void Run()
        {
            world = World.Create();
            life = Life.Start(world, null, null);
            cloud = Open(world);
            Imports();
            GeneratesAndOpensARange();
            RaysAreInUnitysAxes();
            KeepsColumnsAndSourceCoordinates();
            DustTests.Run(world, cloud);
            EditsAndPieces();
            Collides();
            HitsStraysOnlyWhenShown();
            SelectsWithNoGarbage();
            StartsAgainWhenMemoryRunsOut();
            MoteJob orphan = cloud.Export(Program.InScratch("orphan.laz"));
            Api.mote_shutdown();
            Check.That(!cloud.IsValid && orphan.IsFinished && orphan.Error.Result == MoteResult.Cancelled);
        }

        static MotePoint Below(double x, double z) => world.Raycast(V(x, 5, z), V(0, -1, 0), Defaults.QueryOptions());

        static void HitsStraysOnlyWhenShown()
        {
            var floor = Enumerable.Range(0, 51 * 51).Select(i => new MoteVec3f { x = i % 51 * 0.02f, y = i / 51 * 0.02f });
            MoteVec3f[] positions = floor.Concat(new[] { new MoteVec3f { x = 0.5f, y = 0.5f, z = 1 } }).ToArray();
            MoteJob job = MoteJob.ImportPoints(positions, new MoteColor[positions.Length], Program.InScratch("stray.mote"));
            Cloud dusty = world.Open(job.Wait().OutputPath);
            Check.That(dusty.Info().file_strays == 1 && dusty.TrySetTransform(At(50, 0.5, 0)));
            Check.That(Math.Abs(Below(50, 0).distance - 5) < 1e-6);
            MoteAppearance look = Defaults.Appearance();
            look.show_strays = 1;
            dusty.SetAppearance(look);
            Check.That(Math.Abs(Below(50, 0).position.y - 1) < 1e-6);
            dusty.Destroy();
        }

        static void Imports()
        {
            MoteJob export = cloud.Export(Program.InScratch("yard.laz")).Wait();
            MoteJob import = MoteJob.Import(new[] { export.OutputPath, Utf8.Read(cloud.Info().path) }, Program.InScratch("twice.mote")).Wait();
            Check.That(import.Progress == 1 && MoteJob.Verify(import.OutputPath).Wait().PointCount == 2 * (GroundPoints + RoofPoints));
            var positions = new[] { new MoteVec3f(), new MoteVec3f { x = float.NaN } };
            MoteJob skipping = MoteJob.ImportPoints(positions, new MoteColor[2], Program.InScratch("one.mote")).Wait();
            Check.That(skipping.PointCount == 1 && skipping.Warnings.Count == 1);
            Check.Fails(MoteResult.NotFound, "fehlt-ü.las", () => MoteJob.Prepare(Program.InScratch("fehlt-ü.las"), Program.Scratch, null));
            Check.Fails(MoteResult.NotFound, "none.mote", () => MoteJob.Verify(Program.InScratch("none.mote")).Wait());
        }

        static void GeneratesAndOpensARange()
        {
            var options = new MoteImportOptions { layout = MoteLayout.Leaves, subsets = 4, memoryMb = 64 };
            MoteJob job = MoteJob.Generate(MoteGenerateKind.Room, 3000, Program.InScratch("room.mote"), options: options);
            while (job.PointCount == 0 && job.Error == null)
                Thread.Sleep(1);
            byte[] room = File.ReadAllBytes(job.OutputPath);
            File.WriteAllBytes(Program.InScratch("game.pack"), new byte[100].Concat(room).Concat(new byte[9]).ToArray());
            life.OpenRange(9, Program.InScratch("game.pack"), 100, room.Length);
            var packed = new Cloud { Handle = life.Status(9).cloud };
            Check.That(packed.CountPoints(MoteAccess.Full) == 3000 && packed.Info().subsets == 4);
            life.Free(9);
        }

        static void RaysAreInUnitysAxes()
        {
            MotePoint hit = Below(1.01, -1.51);
            Check.Near(hit.source_position.x, 500001.01, 1e-6);
            Check.Near(hit.source_position.y, 3999998.49, 1e-6);
            Check.Near(hit.normal.y, 1, 0.01);
            Check.Near(Below(0, 0).position.y, 1, 1e-6);
            Check.Near(world.FindNearest(V(0.01, 3, 0.01), Defaults.QueryOptions()).distance, 2, 1e-6);
            Check.That(world.FindPoints(Sphere(V(0, 1, 0), 0.02), Defaults.QueryOptions(), new MotePoint[9], 9) == 4);
            Check.Near(cloud.Measure(V(0, 0, 0), V(3, 0, 4)), 5, 1e-9);
        }

        static void KeepsColumnsAndSourceCoordinates()
        {
            var positions = new[] { new MoteVec3f { x = 10, y = 20, z = 30 }, new MoteVec3f { x = 12, y = 24, z = 36 } };
            var normals = new[] { new MoteVec3f { x = 1 }, new MoteVec3f { x = 1 } };
            string path = Program.InScratch("columns.mote");
            Cloud pair = world.Open(MoteJob.ImportPoints(positions, null, path, normals, new ushort[] { 300, 900 }, new byte[] { 2, 6 }).Wait().OutputPath);
            // Turned about y, and doubled: the second point, at (1, 3, 2) from the centre, goes to (104, 6, -2).
            Check.That(pair.TrySetTransform(new MoteTransform { x_axis = V(0, 0, -2), y_axis = V(0, 2, 0), z_axis = V(2, 0, 0), origin = V(100, 0, 0) }));
            MoteVec3 place = pair.SourceToWorld(V(12, 24, 36)), source = pair.WorldToSource(V(104, 6, -2));
            Check.Near(Math.Abs(place.x - 104) + Math.Abs(place.y - 6) + Math.Abs(place.z + 2), 0, 1e-3);
            Check.Near(Math.Abs(source.x - 12) + Math.Abs(source.y - 24) + Math.Abs(source.z - 36), 0, 1e-3);
            MotePoint found = world.FindNearest(place, Defaults.QueryOptions());
            Check.That(found.classification == 6 && found.intensity == 900);
            Check.Near(Math.Abs(found.normal.z), 1, 0.01);
            pair.Destroy();
        }

        static void EditsAndPieces()
        {
            MoteRegionStruct roof = Sphere(V(0, 0, 0), 9);
            roof.classes = MoteClasses.Only(RoofClass).ToNative();
            Check.That(cloud.Edit(Brush(MoteAction.Select), roof) == RoofPoints);
            roof.classes = MoteClasses.All.Without(RoofClass).ToNative();
            Check.That(cloud.Edit(Brush(MoteAction.Erase), roof) == GroundPoints && cloud.Undo());

            MoteRegionStruct selection = Defaults.Region();
            selection.kind = MoteRegionKind.Selection;
            Cloud piece = cloud.Cut(selection);
            Check.That(piece.CountPoints(MoteAccess.Full) == RoofPoints && cloud.Copy(selection).IsNull);
            Check.That(piece.TrySetTransform(At(1.4, 1, 0)) && !piece.TrySetTransform(new MoteTransform()));
            Cloud twin = piece.Paste(At(9, 0, 0));
            Check.That(Below(9, 0).cloud.id == twin.Handle.id);
            Check.That(cloud.Undo() && twin.State().present == 0);

            // The components count on this: the pieces that are present come back in the same order.
            byte[] edits = cloud.GetEdits();
            cloud.SetEdits(edits);
            Check.That(!piece.IsValid && Below(1.4, 0).cloud.id == cloud.Pieces().Single().Handle.id);
            cloud.SaveEdits(Program.InScratch("yard.edits"));
            cloud.LoadEdits(Program.InScratch("yard.edits"));
            Check.That(cloud.CountPoints(MoteAccess.Full) == GroundPoints);
        }

        /// <summary>Unity's front faces are those whose (b - a) x (c - a) points out.</summary>
        static double Volume(MoteMesh mesh)
        {
            double volume = 0;
            for (uint* index = mesh.indices; index < mesh.indices + 3 * mesh.triangle_count; index += 3)
            {
                MoteVec3f a = mesh.vertices[index[0]], b = mesh.vertices[index[1]], c = mesh.vertices[index[2]];
                double upwardArea = ((b.z - a.z) * (c.x - a.x) - (b.x - a.x) * (c.z - a.z)) / 2;
                volume += upwardArea * (mesh.origin.y + (a.y + b.y + c.y) / 3);
            }
            return volume;
        }

        static void Collides()
        {
            const ulong key = 1, ground = 2, body = 3;
            life.Open(key, cloud.Path(), Program.Scratch, null);
            var whole = new Cloud { Handle = life.Status(key).cloud };
            whole.SetAppearance(Defaults.Appearance());
            Check.That(whole.Key() == key && whole.TrySetTransform(At(0, 0.5, 0)));
            life.SetRigidBody(body, key, Defaults.RigidOptions());
            life.WaitForBody(body);
            Check.Near(VolumeOf(MoteLifeEventKind.HullsReady), (3.98 * 3.98 + 3.98 * 0.98 + 0.98 * 0.98) / 3, 0.1);
            life.Free(body);

            life.SetStaticBody(ground, key, Defaults.StaticOptions());
            life.WaitForBody(ground);
            double volume = VolumeOf(MoteLifeEventKind.ShapeChanged);
            Check.That(life.IsSettled(ground) && volume > 0 && volume < 1, "The slabs hold " + volume);
            whole.EditUncounted(Brush(MoteAction.Erase), Sphere(V(1, 0, 1), 0.3));
            Check.That(!life.IsSettled(ground));
            life.WaitForBody(ground);
            int changes = 0, edits = 0;
            for (MoteLifeEvent next; life.Poll(false, out next);)
            {
                changes += next.kind == MoteLifeEventKind.ShapeChanged && next.key == ground ? 1 : 0;
                edits += next.kind == MoteLifeEventKind.Edited && next.byte_count > 0 ? 1 : 0;
            }
            Check.That(changes > 0 && edits == 1 && life.IsSettled(ground));
            life.Free(key);
            Check.That(!whole.IsValid);
        }

        static double VolumeOf(MoteLifeEventKind kind)
        {
            double volume = 0;
            for (MoteLifeEvent next; life.Poll(false, out next);)
            {
                for (int i = 0; next.kind == kind && i < next.mesh_count; i++)
                    volume += Volume(next.meshes[i]);
            }
            return volume;
        }

        static void Settle(ViewRenderer renderer, MoteView view, IPlanExecutor executor)
        {
            for (renderer.Draw(view, executor); renderer.Stats(view.id).settled == 0; Thread.Sleep(1))
                renderer.Draw(view, executor);
        }

        static void SelectsWithNoGarbage()
        {
            var executor = new CountingExecutor();
            ViewRenderer renderer = ViewRenderer.ForEngine(world, 0);
            Check.That(ViewRenderer.TryNative(world) == null && !renderer.Supports(MoteTechnique.Vertex));
            Settle(renderer, LookingDown(200, 1), executor);
            ulong far = renderer.Stats(5).points_drawn;
            MoteView near = LookingDown(5, 1);
            Settle(renderer, near, executor);
            Check.That(far > 0 && renderer.Stats(5).points_drawn > 10 * far && cloud.State().settled != 0);

            var movers = new MoteMover[1];
            float* rows = stackalloc float[4 * CompositeRows.Count];
            long before = 0;
            for (int frame = 0; frame < 200; frame++)
            {
                if (frame == 1)
                    before = GC.GetAllocatedBytesForCurrentThread();
                MoteLifeEvent next;
                cloud.TrySetTransform(At(frame * 0.001, 0.5, 0));
                cloud.EditUncounted(Brush(MoteAction.Paint), Sphere(Below(1, 1).position, 0.1));
                life.Update();
                life.Step(movers, life.NeedsMovers() ? 1 : 0, 0.02);
                life.Poll(true, out next);
                CompositeRows.Fill(rows, near, renderer.Draw(near, executor), near.camera.origin, 1);
            }
            Check.That(GC.GetAllocatedBytesForCurrentThread() == before, "A frame makes garbage.");
            GC.KeepAlive(new byte[100000]);
            Check.That(GC.GetAllocatedBytesForCurrentThread() > before && executor.Dispatches > 200);
            renderer.Destroy();
        }

        static void StartsAgainWhenMemoryRunsOut()
        {
            var executor = new CountingExecutor { RefusedPages = 1 };
            ViewRenderer renderer = ViewRenderer.ForEngine(world, 0);
            Settle(renderer, LookingDown(5, 1), executor);
            Check.That(executor.RefusedPages == 0 && renderer.Stats(5).points_drawn > 0);
            executor = new CountingExecutor { RefusedPages = 1000 };
            Check.Fails(MoteResult.OutOfMemory, "memory", () => Settle(ViewRenderer.ForEngine(world, 0), LookingDown(5, 1), executor));
        }

        /// <summary>Keeps only the sizes of buffers, and checks that commands stay within them.</summary>
        sealed class CountingExecutor : IPlanExecutor
        {
            readonly int[] sizes = new int[256];
            public int Dispatches, RefusedPages;

            public bool Create(int buffer, int bytes)
            {
                bool isRefused = buffer > Api.MOTE_BUFFER_PICTURE && RefusedPages > 0;
                RefusedPages -= isRefused ? 1 : 0;
                sizes[buffer] = isRefused ? 0 : bytes;
                Check.That(bytes % (buffer == Api.MOTE_BUFFER_UNIFORM ? 16 : 4) == 0);
                return !isRefused;
            }

            public void Destroy(int buffer) => sizes[buffer] = 0;

            public void DestroyAll() => Array.Clear(sizes, 0, sizes.Length);

            public void Upload(int buffer, int firstWord, int[] words, int count)
            {
                Check.That(4 * (firstWord + count) <= sizes[buffer]);
                Check.That(buffer != Api.MOTE_BUFFER_UNIFORM || 4 * count == sizes[buffer], "Direct3D 11 sets a constant buffer whole.");
            }

            public void Dispatch(int kernel, int[] bindings, int[] constants, int groupsX, int groupsY, int groupsZ)
            {
                foreach (int buffer in bindings)
                    Check.That(buffer == Api.MOTE_BUFFER_PICTURE || sizes[buffer] > 0);
                Check.That(groupsX > 0 && groupsY > 0 && groupsZ > 0, "Unity refuses an empty dispatch.");
                Dispatches++;
            }
        }
    }
}
