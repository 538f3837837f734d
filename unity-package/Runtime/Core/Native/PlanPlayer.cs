using System;
using System.Runtime.InteropServices;

namespace Mote.Native
{
    /// <summary>Decodes plans into calls of an engine's compute API, with no garbage.</summary>
    internal sealed unsafe class PlanPlayer
    {
        /// <summary>What the HLSL calls the buffer at each binding.</summary>
        public static readonly string[] BindingNames =
        {
            "MoteFrame", "MoteTable", "MotePoints", "MoteMasks", "MoteKeys", "MoteSums", "MoteSurface", "MotePicture",
        };

        /// <summary>What it calls a dispatch's four constants.</summary>
        public const string ConstantsName = "MoteCallWords";

        readonly int[] words = new int[1 << 18];
        readonly int[] bindings = new int[8];
        readonly int[] constants = new int[4];

        /// <summary>Returns false, with the plan half run, if a buffer could not be made.</summary>
        public bool Play(MotePlan plan, IPlanExecutor executor)
        {
            for (MoteCommand* command = plan.commands; command < plan.commands + plan.command_count; command++)
            {
                switch (command->kind)
                {
                    case MoteCommandKind.Create:
                        if (!executor.Create((int)command->buffer, (int)command->bytes))
                            return false;
                        break;
                    case MoteCommandKind.Destroy:
                        executor.Destroy((int)command->buffer);
                        break;
                    case MoteCommandKind.Upload:
                        Upload(command, plan.data + command->data_word, executor);
                        break;
                    case MoteCommandKind.Dispatch:
                        Marshal.Copy((IntPtr)command->bindings, bindings, 0, bindings.Length);
                        Marshal.Copy((IntPtr)command->constants, constants, 0, constants.Length);
                        uint* groups = command->groups;
                        executor.Dispatch((int)command->kernel, bindings, constants, (int)groups[0], (int)groups[1], (int)groups[2]);
                        break;
                }
            }
            return true;
        }

        void Upload(MoteCommand* command, uint* data, IPlanExecutor executor)
        {
            for (int done = 0; done < command->word_count; done += words.Length)
            {
                int count = Math.Min(words.Length, (int)command->word_count - done);
                Marshal.Copy((IntPtr)(data + done), words, 0, count);
                executor.Upload((int)command->buffer, (int)command->buffer_word + done, words, count);
            }
        }
    }
}
