using System;
using System.IO;
using System.Linq;
using System.Threading;
using Mote.Native;
using static Mote.Tests.Yard;

namespace Mote.Tests
{
    /// <summary>The path of Direct3D and Metal: the package's plan player and HLSL, run on Vulkan.</summary>
    static unsafe class HlslTests
    {
        const int Picture = (int)Api.MOTE_BUFFER_PICTURE;

        static World world;
        static VulkanExecutor executor;
        static ViewRenderer engine;
        static MoteRendererHandle native;

        public static void Run()
        {
            world = World.Create();
            Cloud yard = Open(world);
            engine = ViewRenderer.ForEngine(world, 0);
            MoteRendererHandle made;
            Library.Check(Api.mote_renderer_create(world.Handle, &made));
            native = made;
            using (executor = new VulkanExecutor())
            {
                Compare("plain", LookingDown(5, 1));
                Compare("close", LookingDown(1.8, 1));
                Compare("stereo", LookingDown(5, 2));
                MoteAppearance look = Defaults.Appearance();
                look.lit = 1;
                yard.SetAppearance(look);
                CompositeFindsTheYard(LookingDown(5, 2));
                CompositeFindsTheYard(Orthographic());
                CompositeKeepsTheCoverage(LookingDown(9, 1));
                AJitteredViewIsNotRedrawnForEver(LookingDown(5, 1));
                WithEveryFeature(yard);
                yard.Destroy();
                RealScan();
                // Only the rasteriser, which needs native Vulkan, has a use for "resolve".
                Check.That(Enumerable.Range(0, (int)Api.mote_kernel_count())
                    .All(i => executor.KernelsRun.Contains(i) || Utf8.Read(Library.Kernel((uint)i).name) == "resolve"), "A kernel never ran.");
            }
            Api.mote_shutdown();
        }

        static MoteView Orthographic()
        {
            MoteView view = LookingDown(5, 1);
            Library.Check(Api.mote_view_set_orthographic(&view, 5));
            return view;
        }

        static void WithEveryFeature(Cloud yard)
        {
            yard.Edit(Brush(MoteAction.Paint), Sphere(V(1, 0, -1), 0.4));
            yard.Edit(Brush(MoteAction.Erase), Sphere(V(-1, 0, -1), 0.4));
            MoteClipStruct clip = Defaults.Clip();
            clip.kind = MoteClipKind.KeepOutside;
            clip.transform = At(2, 0, 2);
            yard.SetClips(&clip, 1);
            MoteAppearance look = Defaults.Appearance();
            look.lit = 1;
            look.color_by = MoteColorBy.Class;
            yard.SetAppearance(look);
            MoteSettings settings = Defaults.Settings();
            settings.eye_dome = 1;
            settings.fog_density = 0.05f;
            settings.lod_mode = MoteLodMode.Continuous;
            settings.splat_shape = MoteSplatShape.Paraboloid;
            world.SetSettings(settings);
            MoteLight light;
            Library.Check(Api.mote_default_light(&light, (uint)sizeof(MoteLight)));
            light.direction = V(1, -2, 0);
            Library.Check(Api.mote_world_set_lights(world.Handle, &light, 1));
            Compare("features", LookingDown(4, 1));
            Compare("features in stereo", LookingDown(4, 2));
            MoteEffects effects = Effects.Default();
            effects.tint = new MoteVec3f { x = 1, y = 0.5f, z = 0.25f };
            effects.emission = new MoteVec3f { z = 0.2f };
            effects.opacity = 0.8f;
            effects.dissolve = 0.3f;
            effects.ripple = new MoteVec3f { y = 0.1f };
            Effects.Set(yard.Handle, effects);
            Compare("effects", LookingDown(4, 1));
            Compare("effects in stereo", LookingDown(4, 2));
            world.SetSettings(Defaults.Settings());
        }

        static void RealScan()
        {
            string shared = Environment.GetEnvironmentVariable("MOTE_SHARED");
            if (shared == null)
            {
                Console.WriteLine("SKIPPED: the lion, which needs ../shared");
                return;
            }
            Cloud lion = world.Open(MoteJob.Prepare(Path.Combine(shared, "scans/lion-eighth-potree2"), Program.Scratch, null).Wait().OutputPath);
            MoteView view = LookingDown(3 * lion.Info().local_bounds.max.y, 1);
            view.width *= 2;
            view.height *= 2;
            Compare("lion", view);
        }

        static MoteFrame DrawInEngine(MoteView view)
        {
            executor.Create(Picture, (int)(view.width * view.height * view.eyes) * sizeof(MotePixel));
            // As the editor does.
            var redrawing = new Redrawing();
            MoteFrame frame;
            do
            {
                Thread.Sleep(1);
                frame = engine.Draw(view, executor);
            }
            while (redrawing.IsWorthwhile(view, engine.Stats(view.id)));
            Check.That(engine.Stats(view.id).refined != 0, "The view was left unrefined.");
            return frame;
        }

        /// <summary>Compilers round differently, and sums depend on the order of threads, so a few pixels may differ.</summary>
        static void Compare(string name, MoteView view)
        {
            var wanted = new MotePixel[view.width * view.height * view.eyes];
            Library.Check(Api.mote_renderer_settle(native, &view));
            fixed (MotePixel* first = wanted)
                Library.Check(Api.mote_renderer_read(native, first, (ulong)wanted.Length));
            DrawInEngine(view);
            var got = (MotePixel*)VulkanExecutor.Bytes(Picture);
            int covered = 0, different = 0;
            using (FileStream file = File.Create(Program.InScratch(name + ".ppm")))
            {
                byte[] header = System.Text.Encoding.ASCII.GetBytes($"P6 {view.width * view.eyes} {view.height} 255\n");
                file.Write(header, 0, header.Length);
                for (int i = 0; i < wanted.Length; i++)
                {
                    MotePixel a = wanted[i], b = got[i];
                    covered += a.color.a != 0 ? 1 : 0;
                    different += Differ((byte*)&a.color, (byte*)&b.color) || Differ(a.normal, b.normal) || Math.Abs(a.depth - b.depth) > 1e-3 * a.depth ? 1 : 0;
                    file.Write(new[] { b.color.r, b.color.g, b.color.b }, 0, 3);
                }
            }
            Console.WriteLine($"{name}: {different} of {covered} covered pixels differ");
            Check.That(covered > wanted.Length / 10 && different <= covered / 1000, name);
        }

        static bool Differ(byte* a, byte* b) => Math.Abs(a[0] - b[0]) > 2 || Math.Abs(a[1] - b[1]) > 2 || Math.Abs(a[2] - b[2]) > 2 || a[3] != b[3];

        static void AJitteredViewIsNotRedrawnForEver(MoteView view)
        {
            DrawInEngine(view);
            var redrawing = new Redrawing();
            view.projection[8] += 0.5 / view.width;
            engine.Draw(view, executor);
            MoteFrameStats stats = engine.Stats(view.id);
            Check.That(stats.settled != 0 && stats.refined == 0 && !redrawing.IsWorthwhile(view, stats));
        }

        /// <summary>Runs probe.compute over a frame's rectangle, and returns twelve floats for each pixel.</summary>
        static float* Probe(MoteView view, MoteFrame frame, int samples)
        {
            const int Kernel = 60, Rows = 250, Results = 251;
            if (!executor.KernelsRun.Contains(Kernel))
                executor.Load(Kernel, "probe");
            executor.Create(Rows, 16 * CompositeRows.Count);
            executor.Create(Results, (int)(48 * frame.width * frame.height * view.eyes));
            MoteVec3 rightEye = view.camera.origin;
            rightEye.x += 0.5 * (view.eyes - 1);
            CompositeRows.Fill((float*)VulkanExecutor.Bytes(Rows), view, frame, rightEye, samples);
            int[] bindings = { Rows, Picture, Picture, Picture, Results, Results, Results, Results };
            executor.Dispatch(Kernel, bindings, new int[4], (int)frame.width, (int)frame.height, (int)view.eyes);
            return (float*)VulkanExecutor.Bytes(Results);
        }

        /// <summary>An outline is drawn in the nearest number of whole samples. A single one is drawn from 40%.</summary>
        static void CompositeKeepsTheCoverage(MoteView view)
        {
            MoteFrame frame = DrawInEngine(view);
            var picture = (MotePixel*)VulkanExecutor.Bytes(Picture);
            int[] onOutline = Enumerable.Range(0, (int)(frame.width * frame.height)).Where(i => Alpha(picture, view, frame, i) % 255 != 0).ToArray();
            Check.That(onOutline.Length > 100, "The picture has no soft edges.");
            foreach (int samples in new[] { 1, 4 })
            {
                float* results = Probe(view, frame, samples);
                foreach (int i in onOutline)
                {
                    double drawn = results[12 * i + 3] * samples, wanted = Alpha(picture, view, frame, i) / 255.0 * samples;
                    double most = samples > 1 ? 0.5 : 0.6;
                    Check.That(drawn % 1 == 0 && drawn - wanted <= most + 1e-6 && wanted - drawn <= 1 - most + 1e-6, $"{drawn} samples for {wanted}");
                }
            }
        }

        static int Alpha(MotePixel* picture, MoteView view, MoteFrame frame, int inRectangle) =>
            picture[(frame.y + inRectangle / frame.width) * view.width + frame.x + inRectangle % frame.width].color.a;

        /// <summary>A point's colour says where on the yard it is, so each eye's pixels can be checked against their places.</summary>
        static void CompositeFindsTheYard(MoteView view)
        {
            view.rectangle_only = 1;
            MoteFrame frame = DrawInEngine(view);
            int pixels = (int)(frame.width * frame.height);
            float* results = Probe(view, frame, 1);
            for (int eye = 0; eye < view.eyes; eye++)
            {
                int covered = 0, onRoof = 0, mixed = 0, inPlace = 0, upright = 0;
                for (int i = 0; i < pixels; i++)
                {
                    float* result = results + 12 * (eye * pixels + i);
                    if (result[3] == 0)
                        continue;
                    // Along the roof's outline, a pixel has some of the ground's colour too.
                    if (result[6] > 0.05 && result[6] < 0.95)
                    {
                        mixed++;
                        continue;
                    }
                    covered++;
                    onRoof += result[6] > 0.5 ? 1 : 0;
                    double x = (255 * result[4] - 128) / 60, z = (255 * result[5] - 128) / 60, y = result[6];
                    inPlace += Math.Abs(result[0] - x) < 0.05 && Math.Abs(result[1] - y) < 0.05 && Math.Abs(result[2] - z) < 0.05 ? 1 : 0;
                    upright += result[7] == 1 && result[9] > 0.9 ? 1 : 0;
                }
                Console.WriteLine($"composite, eye {eye}: of {covered} pixels, {inPlace} are in place and {upright} face up; {mixed} more are mixed");
                Check.That(mixed < 2 * 4 * Math.Sqrt(onRoof), "The outline is more than two pixels wide.");
                Check.That(covered > 10000 && inPlace > 0.995 * covered && upright > 0.9 * covered);
            }
        }
    }
}
